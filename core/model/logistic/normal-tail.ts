/** The chance that a standard normal is further from 0 than `z`, to 12 digits even where it is 1e-300. */
export function twoSidedP(z: number): number {
  const x = Math.abs(z);
  const twiceDensity = Math.sqrt(2 / Math.PI) * Math.exp((-x * x) / 2);
  if (x < 2.5) {
    let sum = 0;
    for (let term = x, odd = 3; sum + term !== sum; term *= (x * x) / odd, odd += 2) sum += term;
    return 1 - twiceDensity * sum;
  }
  // Laplace's continued fraction. Taking erf from 1 would leave nothing beyond z = 8.
  let fraction = x;
  for (let depth = 120; depth > 0; depth--) fraction = x + depth / fraction;
  return twiceDensity / fraction;
}
