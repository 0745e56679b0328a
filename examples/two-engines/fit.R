# Fits a logistic regression on the first four fifths of the flights, and tests it on the rest: fit.R JOINED FOLDER
args <- commandArgs(trailingOnly = TRUE)
flights <- na.omit(read.csv(args[1], stringsAsFactors = TRUE))
flights <- flights[order(as.character(flights$departure)), ]
training <- seq_len(nrow(flights)) <= 0.8 * nrow(flights)

# R runs what a formula says, and anyone who can start a run can set a parameter. So allow only columns and operators.
formula <- str2lang(Sys.getenv("PARAM_FORMULA"))
stopifnot(all.names(formula) %in% c(names(flights), "~", "+", "-", "*", ":", "(", "log1p"))
model <- glm(as.formula(formula), binomial, flights[training, ])
print(summary(model))

late <- flights$late[!training] == 1
ranks <- rank(predict(model, flights[!training, ]))
auc <- (mean(ranks[late]) - (sum(late) + 1) / 2) / sum(!late)

write.csv(coef(summary(model)), file.path(args[2], "coefficients.csv"))
writeLines(sprintf('{"flights": %d, "auc": %.4f}', nrow(flights), auc), file.path(args[2], "summary.json"))
