plot_colours <- c(selective = "#0072B2", naive = "#D55E00")

# The log of the largest ratio that an axis shows. Twice it is still short of exp()'s overflow.
widest_log <- 300

plot.screend_result <- function(x, units = "raw", xlim = NULL, xlab = NULL, main = NULL, ...,
                                rows = 50) {
  check_choice(units, "units", c("raw", "std_error"))
  check_rows(rows)
  if (nrow(x$coefficients) == 0) {
    graphics::plot.new()
    graphics::text(0.5, 0.5, "Nothing was selected")
    graphics::title(main = main, ...)
    return(invisible(x))
  }
  shown <- rbind(utils::head(x$coefficients, rows), utils::head(x$contrasts, rows))
  table <- plotted_values(shown, x$null_value, units)
  as_ratios <- has_ratios(x) && units == "raw"
  xlim <- axis_range(table, xlim, as_ratios)
  if (as_ratios) table[] <- lapply(table, function(logs) exp(clamped(logs, c(-2, 2) * widest_log)))
  labels <- shortened(escaped(shown$name), 30)
  size <- min(1, (graphics::par("fin")[2] - 2) / (nrow(table) * graphics::par("csi")))
  size <- max(size, 0.2)
  margins <- graphics::par(mai = plot_margins(labels, size, titled = !is.null(main)))
  on.exit(graphics::par(margins))

  graphics::plot.new()
  graphics::plot.window(xlim, c(0.5, nrow(table) + 0.5), if (as_ratios) "x" else "", yaxs = "i")
  draw_rows(table, labels, size, columns = min(rows, nrow(x$coefficients)))
  if (is.null(xlab)) xlab <- axis_title(x, units)
  graphics::title(main = main, xlab = xlab, line = 2.6, ...)
  draw_legend(x, rows)
  invisible(x)
}

clamped <- function(values, ends) pmin(pmax(values, ends[1]), ends[2])

plotted_values <- function(table, null, units) {
  values <- table[c("estimate", "adjusted_estimate", "ci_lower", "ci_upper",
                    "naive_lower", "naive_upper")]
  values$null <- null
  # Where the data say nothing, the error is infinite, and so are the ends.
  if (units == "raw") values else values / pmin(table$std_error, .Machine$double.xmax)
}

axis_range <- function(table, xlim, as_ratios) {
  if (is.null(xlim)) {
    xlim <- plot_range(table)
    return(if (as_ratios) exp(clamped(xlim, c(-1, 1) * widest_log)) else xlim)
  }
  if (as_ratios && any(xlim <= 0)) fail_option("`xlim` is in ratios here, so must be above 0")
  xlim
}

# Shows every naive interval, but lets no far end of another squash the rest.
plot_range <- function(table) {
  core <- range(table$naive_lower, table$naive_upper, table$null, finite = TRUE)
  reach <- core + c(-1.5, 1.5) * diff(core)
  ends <- c(table$ci_lower, table$ci_upper, stats::na.omit(table$adjusted_estimate))
  shown <- range(core, ends[ends >= reach[1] & ends <= reach[2]])
  shown + c(-0.08, 0.08) * diff(shown) * c(any(ends < shown[1]), any(ends > shown[2]))
}

axis_title <- function(result, units) {
  slope <- if (has_ratios(result)) word_for(result, "ratio") else "slope"
  if (units == "raw") return(paste0(capitalized(slope), ", per unit of the column"))
  paste0(if (has_ratios(result)) paste("Log", slope) else "Slope", ", in standard errors")
}

plot_margins <- function(labels, size, titled) {
  line <- graphics::par("csi")
  widest <- max(graphics::strwidth(labels, "inches", cex = size))
  left <- min(widest + line, graphics::par("fin")[1] / 2)
  c(5 * line, left, (if (titled) 4.6 else 2.8) * line, line)
}

# The first `columns` rows are columns, and a rule parts them from the contrasts.
draw_rows <- function(table, labels, size, columns) {
  at <- rev(seq_len(nrow(table)))
  graphics::abline(h = at, col = "grey93")
  if (columns < nrow(table)) graphics::abline(h = at[columns] - 0.5, col = "grey45", lty = 2)
  graphics::segments(table$null, at - 0.5, table$null, at + 0.5, col = "grey45")
  draw_intervals(table$ci_lower, table$ci_upper, table$adjusted_estimate, at + 0.17,
                 "selective", size)
  draw_intervals(table$naive_lower, table$naive_upper, table$estimate, at - 0.17, "naive", size)
  ticks <- graphics::axTicks(1)
  graphics::axis(1, ticks, if (graphics::par("xlog")) sprintf("%.12g", ticks) else TRUE)
  graphics::mtext(labels, 2, line = 0.5, at = at, las = 1, cex = size * graphics::par("cex"))
  graphics::box(col = "grey45")
}

# An end beyond the scale, infinite or not, is an arrowhead at the edge.
draw_intervals <- function(lower, upper, estimate, height, kind, size) {
  colour <- plot_colours[[kind]]
  across <- function(shares) sort(graphics::grconvertX(shares, "npc"))
  edges <- across(0:1)
  graphics::segments(clamped(lower, edges), height, clamped(upper, edges), height,
                     col = colour, lwd = max(1, 2 * size), lend = 1)
  graphics::points(estimate, height, pch = if (kind == "naive") 21 else 19,
                   col = colour, bg = "white", cex = max(0.45, 0.8 * size))
  beyond <- list(height[lower < edges[1]], height[upper > edges[2]])
  for (side in which(lengths(beyond) > 0)) {
    graphics::arrows(across(c(0.02, 0.98))[side], beyond[[side]], edges[side], beyond[[side]],
                     length = 0.08 * size, col = colour, lwd = 2)
  }
}

draw_legend <- function(result, rows) {
  given <- if (given_column(result)) "the column's own selection" else "the selection"
  labels <- c(paste0("Adjusted estimate and ", interval_title(result), ", given ", given),
              "Plain estimate and naive interval")
  graphics::legend(
    graphics::grconvertX(1, "npc"), graphics::grconvertY(1, "npc"), labels,
    col = plot_colours, lwd = 2, pch = c(19, 21), pt.bg = "white", cex = fitting_size(labels, 0.8),
    bty = "n", xjust = 1, yjust = 0, xpd = NA
  )
  first <- function(table, noun) {
    if (NROW(table) > rows) paste0("The first ", rows, " of ", counted(nrow(table), noun), ".")
  }
  footnote <- paste(collapse = " ", c(
    first(result$coefficients, "selected column"), first(result$contrasts, "contrast"),
    paste0(samples_phrase(result), "."),
    if (!is.null(law_line(result))) "Intervals are approximate."
  ))
  graphics::mtext(footnote, 1, line = 3.8, adj = 1, col = "grey30",
                  cex = fitting_size(footnote, 0.9) * graphics::par("cex"))
}

# Shrinks text that would take more than a share of the figure's width.
fitting_size <- function(text, share) {
  min(0.85, share * graphics::par("fin")[1] / max(graphics::strwidth(text, "inches")))
}
