package truncgauss

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"
)

func readTable(t *testing.T, path string) (rows [][]float64) {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s: %d lines, %v", path, len(records), err)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, cell := range record {
			if row[i], err = strconv.ParseFloat(cell, 64); err != nil {
				t.Fatal(err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want)+1e-305
}

func exactly(p Pivot) Envelope { return Envelope{p, p} }

// The table was computed with 60 digits.
func TestExactPivotMatchesTable(t *testing.T) {
	for _, row := range readTable(t, "testdata/truncated-normal.csv") {
		x, tolerance := row[0], 1e-8
		if row[2]-row[1] < 1e-6 {
			tolerance = 1e-6
		}
		p := Pivot{Lower: row[1] - x, Upper: row[2] - x}
		logCDF, logSurvival := p.LogTails(-x)
		lower, upper := exactly(p).Interval(0.95)
		for i, got := range []float64{logCDF, logSurvival, x + lower, x + upper} {
			if want := row[3+i]; !near(got, want, tolerance) {
				t.Errorf("%v, column %d: got %v, want %v", row[:3], 3+i, got, want)
			}
		}
	}
}

// testdata/randomized.py writes the table with mpmath.
func TestRandomizedPivotMatchesTable(t *testing.T) {
	for _, row := range readTable(t, "testdata/randomized.csv") {
		p := Pivot{Lower: row[0], Upper: row[1], Gamma: row[2], Noise: row[3]}
		logCDF, logSurvival := p.LogTails(row[4])
		if !near(logCDF, row[5], 1e-9) || !near(logSurvival, row[6], 1e-9) {
			t.Errorf("%+v at %v: got %v, %v, want %v", p, row[4], logCDF, logSurvival, row[5:])
		}
	}
}
