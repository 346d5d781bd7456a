package progress

import (
	"fmt"
	"strings"
	"time"
)

// stage is one stretch of work that goes at a steady rate.
type stage struct {
	label, unit              string
	done, doneAtStart, total int64
	began                    time.Time
}

// line fits the stage into width characters, giving up the bar first.
func (s stage) line(now time.Time, width int) string {
	figures := amount(float64(s.done), s.unit)
	if s.total > 0 {
		figures = fmt.Sprintf("%3d%%", 100*min(s.done, s.total)/s.total)
	}
	if elapsed := now.Sub(s.began).Seconds(); elapsed > 0 && s.done > s.doneAtStart && s.done != s.total {
		rate := float64(s.done-s.doneAtStart) / elapsed
		figures += "  " + amount(rate, s.unit) + "/s"
		if s.total > s.done {
			figures += "  " + duration(float64(s.total-s.done)/rate) + " left"
		}
	}
	const barWidth = 24
	line := s.label + " " + figures
	if s.total > 0 && len(line)+barWidth+3 <= width {
		filled := int(barWidth * min(s.done, s.total) / s.total)
		line = fmt.Sprintf("%s [%-*s] %s", s.label, barWidth, strings.Repeat("=", filled), figures)
	}
	return line[:min(len(line), max(width, 0))]
}

func amount(value float64, unit string) string {
	prefix := ""
	for _, next := range []string{"k", "M", "G", "T"} {
		if value < 999.5 {
			break
		}
		value, prefix = value/1000, next
	}
	return fmt.Sprintf("%.3g%s%s", value, prefix, unit)
}

func duration(seconds float64) string {
	whole := int64(seconds) + 1
	switch {
	case whole < 60:
		return fmt.Sprintf("%ds", whole)
	case whole < 3600:
		return fmt.Sprintf("%dm%02ds", whole/60, whole%60)
	default:
		return fmt.Sprintf("%dh%02dm", whole/3600, whole%3600/60)
	}
}
