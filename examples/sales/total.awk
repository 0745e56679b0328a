{ sold[$2] += $3 }
END { for (product in sold) print product "," sold[product] }
