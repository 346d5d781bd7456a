// Experiments redoes the experiments of Lee and Taylor (2014) with screend's
// engine, and rewrites the figures and tables of docs/experiments.md.
// Run it from the repository's root:
//
//	go run ./examples/experiments [-only NAME] [-scale 10]
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"
)

// study says where the experiments read and write, and how large they are.
type study struct {
	docs     string
	diabetes string
	scale    float64
	only     string // one experiment's name, or "" for all
}

// scaled shrinks a count for a quick run.
func (s study) scaled(count int) int { return max(1, int(float64(count)*s.scale)) }

func (s study) figure(name string) string { return filepath.Join(s.docs, "figures", name) }

// Each experiment draws its figure, if it has one, and returns the Markdown for its place on the page.
var experiments = []struct {
	name string
	run  func(study) (string, error)
}{
	{"coverage", coverageAgainstSNR},
	{"pivot", pivotQuantiles},
	{"ends", intervalEnds},
	{"diabetes", diabetesBootstrap},
	{"methods", coverageByMethod},
	{"widths", widthsByApproach},
	{"families", errorsByFamily},
}

func main() {
	var s study
	flag.StringVar(&s.docs, "docs", "docs", "the `folder` that holds experiments.md")
	flag.StringVar(&s.diabetes, "diabetes", "examples/diabetes.csv", "the diabetes `file`")
	flag.Float64Var(&s.scale, "scale", 1, "multiplies the number of trials, from 0.001 to 100")
	flag.Func("only", "redo just one `experiment`: coverage, pivot, ends, diabetes, methods, widths or families", s.choose)
	flag.Parse()
	if flag.NArg() > 0 || !(s.scale >= 0.001 && s.scale <= 100) {
		flag.Usage()
		os.Exit(2)
	}
	if err := s.run(os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, "experiments:", err)
		os.Exit(1)
	}
}

func (s *study) choose(name string) error {
	for _, experiment := range experiments {
		if experiment.name == name {
			s.only = name
			return nil
		}
	}
	return errors.New("no experiment has that name")
}

func (s study) run(progress io.Writer) error {
	path := filepath.Join(s.docs, "experiments.md")
	text, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%w; run this from the repository's root, or set -docs", err)
	}
	if err := os.MkdirAll(s.figure(""), 0o755); err != nil {
		return err
	}
	page := string(text)
	for _, experiment := range experiments {
		if s.only != "" && s.only != experiment.name {
			continue
		}
		start := time.Now()
		section, err := experiment.run(s)
		if err != nil {
			return fmt.Errorf("%s: %w", experiment.name, err)
		}
		if page, err = replaceSection(page, experiment.name, section); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		fmt.Fprintf(progress, "%-9s %5.1f s\n", experiment.name, time.Since(start).Seconds())
	}
	return os.WriteFile(path, []byte(page), 0o644)
}
