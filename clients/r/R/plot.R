plot_colours <- c(selective = "#0072B2", naive = "#D55E00")

plot.screend_result <- function(x, units = "raw", xlim = NULL, xlab = NULL, main = NULL, ...) {
  check_choice(units, "units", c("raw", "std_error"))
  if (nrow(x$coefficients) == 0) {
    graphics::plot.new()
    graphics::text(0.5, 0.5, "Nothing was selected")
    graphics::title(main = main, ...)
    return(invisible(x))
  }
  table <- plotted_values(x, units)
  if (is.null(xlim)) xlim <- plot_range(table)
  if (is.null(xlab)) {
    xlab <- if (units == "raw") "Slope, per unit of the column" else "Slope, in standard errors"
  }
  labels <- shortened(escaped(x$coefficients$name), 30)
  size <- min(1, (graphics::par("fin")[2] - 1.6) / (nrow(table) * graphics::par("csi")))
  size <- max(size, 0.2)
  margins <- graphics::par(mai = plot_margins(labels, size, titled = !is.null(main)))
  on.exit(graphics::par(margins))

  rows <- rev(seq_len(nrow(table)))
  graphics::plot.new()
  graphics::plot.window(xlim, c(0.5, nrow(table) + 0.5), yaxs = "i")
  graphics::abline(h = rows, col = "grey93")
  graphics::segments(table$null, rows - 0.5, table$null, rows + 0.5, col = "grey45")
  draw_intervals(table$ci_lower, table$ci_upper, table$estimate, rows + 0.17, "selective", size)
  draw_intervals(table$naive_lower, table$naive_upper, table$estimate, rows - 0.17, "naive", size)
  graphics::axis(1)
  graphics::mtext(labels, 2, line = 0.5, at = rows, las = 1, cex = size * graphics::par("cex"))
  graphics::box(col = "grey45")
  graphics::title(main = main, xlab = xlab, line = 2.4, ...)
  draw_legend(x)
  invisible(x)
}

plotted_values <- function(result, units) {
  table <- result$coefficients
  values <- table[c("estimate", "ci_lower", "ci_upper", "naive_lower", "naive_upper")]
  values$null <- result$null_value
  if (units == "raw") values else values / table$std_error
}

# Shows every naive interval, but lets no far end of another squash the rest.
plot_range <- function(table) {
  core <- range(table$naive_lower, table$naive_upper, table$null)
  reach <- core + c(-1.5, 1.5) * diff(core)
  ends <- c(table$ci_lower, table$ci_upper)
  shown <- range(core, ends[ends >= reach[1] & ends <= reach[2]])
  shown + c(-0.08, 0.08) * diff(shown) * c(any(ends < shown[1]), any(ends > shown[2]))
}

plot_margins <- function(labels, size, titled) {
  line <- graphics::par("csi")
  widest <- max(graphics::strwidth(labels, "inches", cex = size))
  left <- min(widest + line, graphics::par("fin")[1] / 2)
  c(4 * line, left, (if (titled) 4 else 2) * line, line)
}

# An end beyond the scale, infinite or not, is an arrowhead at the edge.
draw_intervals <- function(lower, upper, estimate, height, kind, size) {
  colour <- plot_colours[[kind]]
  edges <- range(graphics::par("usr")[1:2])
  inside <- function(values) pmin(pmax(values, edges[1]), edges[2])
  graphics::segments(inside(lower), height, inside(upper), height, col = colour, lwd = 2, lend = 1)
  graphics::points(estimate, height, pch = if (kind == "naive") 21 else 19,
                   col = colour, bg = "white", cex = 0.8 * size)
  beyond <- list(height[lower < edges[1]], height[upper > edges[2]])
  for (side in which(lengths(beyond) > 0)) {
    shaft <- edges[side] + c(0.02, -0.02)[side] * diff(edges)
    graphics::arrows(shaft, beyond[[side]], edges[side], beyond[[side]],
                     length = 0.08 * size, col = colour, lwd = 2)
  }
}

draw_legend <- function(result) {
  labels <- c(paste(interval_title(result), "given the selection   "), "naive")
  graphics::legend(
    graphics::grconvertX(1, "npc"), graphics::grconvertY(1, "npc"), labels,
    col = plot_colours, lwd = 2, pch = c(19, 21), pt.bg = "white", cex = 0.85, text.width = NA,
    horiz = TRUE, bty = "n", xjust = 1, yjust = 0, xpd = NA
  )
}
