package progress

import (
	"strings"
	"testing"
	"time"
)

func TestLine(t *testing.T) {
	began := time.Unix(0, 0)
	pass := stage{label: "Pass 2", unit: " columns", done: 250_000, total: 1_000_000, began: began}
	for _, c := range []struct {
		stage stage
		width int
		want  string
	}{
		{pass, 79, "Pass 2 [======                  ]  25%  8.33k columns/s  1m31s left"},
		{pass, 50, "Pass 2  25%  8.33k columns/s  1m31s left"},
		{pass, 11, "Pass 2  25%"},
		{stage{label: "Reading", unit: "B", done: 3e9, began: began}, 79, "Reading 3GB  100MB/s"},
	} {
		if got := c.stage.line(began.Add(30*time.Second), c.width); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestStopErasesTheBarForGood(t *testing.T) {
	var screen strings.Builder
	b := start(&screen, func() int { return 80 })
	b.Pass(1, 5, 10)
	b.draw()
	b.Stop()
	b.draw()
	frames := strings.Split(screen.String(), "\r")
	drawn, erased, rest := frames[len(frames)-3], frames[len(frames)-2], frames[len(frames)-1]
	if !strings.Contains(drawn, "50%") || erased != strings.Repeat(" ", len(drawn)) || rest != "" {
		t.Errorf("the screen got %q", screen.String())
	}
}

func TestNothingIsDrawnOffATerminal(t *testing.T) {
	var log strings.Builder
	b := Start(&log)
	b.Reading(1, 2)
	b.Pass(1, 1, 2)
	b.Stop()
	if b != nil || log.Len() > 0 {
		t.Errorf("got a bar, and %q", log.String())
	}
}
