# Look up cvtables files from R. Needs only the package ncdf4.
#
#   source("cvtables.R")
#   table <- cv_load("limit_t.nc")
#   cv_quantile(table, 0.05, trend = "c", c = 0, delta = 0.6)
#   cv_cdf(table, -2.5, trend = "c", c = 0, delta = 0.6)

cv_load <- function(path) {
  file <- ncdf4::nc_open(path)
  on.exit(ncdf4::nc_close(file))
  if (!identical(ncdf4::ncatt_get(file, 0)$cvtables_format, 1L)) stop("not a format 1 table")
  # R reverses the order of the dimensions, so prob comes first.
  axes <- lapply(file$var$quantile$dim, function(dim) {
    c(list(name = dim$name, nodes = as.vector(dim$vals)), ncdf4::ncatt_get(file, dim$name))
  })
  list(axes = axes, quantile = as.vector(ncdf4::ncvar_get(file, "quantile")))
}

# `prob` and `stat` may be vectors. Each axis takes one value.
cv_quantile <- function(.table, .prob, ...) {
  column <- cv_column(.table, list(...))
  vapply(.prob, function(p) sum(cv_weights(.table$axes[[1]], p) * column), 0)
}

cv_cdf <- function(.table, .stat, ...) {
  if (.table$axes[[1]]$interpolation_degree == 0) stop("this slice holds chosen quantiles only")
  column <- cv_column(.table, list(...))
  if (any(.stat < min(column) | .stat > max(column), na.rm = TRUE)) {
    warning("past the tabulated probabilities, so the result is a bound")
  }
  pnorm(approx(column, qnorm(.table$axes[[1]]$nodes), .stat, rule = 2, ties = max)$y)
}

cv_column <- function(table, at) {
  axes <- table$axes[-1]
  wanted <- vapply(axes, function(axis) axis$name, "")
  if (length(at) != length(axes) || !setequal(names(at), wanted) || any(lengths(at) != 1)) {
    stop("give one value for each of: ", paste(wanted, collapse = ", "))
  }
  values <- table$quantile
  for (axis in rev(axes)) {
    limit <- axis$at_least_minus
    if (!is.null(limit) && at[[axis$name]] < -at[[limit]]) stop(axis$name, " is below -", limit)
    values <- matrix(values, ncol = length(axis$nodes)) %*% cv_weights(axis, at[[axis$name]])
  }
  as.vector(values)
}

cv_weights <- function(axis, x) {
  nodes <- axis$nodes
  if (!is.null(axis$flag_meanings)) nodes <- strsplit(axis$flag_meanings, " ")[[1]]
  is_node <- if (is.character(nodes)) nodes == x else nodes == x | abs(nodes - x) < 1e-12
  if (isTRUE(any(is_node))) return(as.numeric(is_node %in% TRUE))
  width <- min(axis$interpolation_degree + 1, length(nodes))
  if (width == 1 || !is.numeric(x) || is.na(x) || x < min(nodes) || x > max(nodes)) {
    stop(axis$name, " = ", x, " is not in the table")
  }
  scaled <- switch(axis$interpolation_scale,
    linear = identity,
    probit = qnorm,
    power = function(v) abs(v - axis$scale_origin)^axis$scale_exponent
  )
  first <- min(max(sum(nodes <= x) - (width - 1) %/% 2, 1), length(nodes) - width + 1)
  used <- first + seq_len(width) - 1
  u <- scaled(nodes[used])
  weights <- numeric(length(nodes))
  weights[used] <- vapply(seq_len(width), function(k) prod((scaled(x) - u[-k]) / (u[k] - u[-k])), 0)
  weights
}
