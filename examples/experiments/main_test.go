package main

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestQuickRunFillsThePage(t *testing.T) {
	published, err := os.ReadFile("../../docs/experiments.md")
	if err != nil {
		t.Fatal(err)
	}
	s := study{docs: t.TempDir(), diabetes: "../diabetes.csv", scale: 0.005}
	path, blank := filepath.Join(s.docs, "experiments.md"), withoutSections(t, string(published))
	if err := os.WriteFile(path, []byte(blank), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := s.run(io.Discard); err != nil {
		t.Fatal(err)
	}
	written, _ := os.ReadFile(path)
	page := string(written)
	if strings.Contains(page, "BLANK") || strings.Contains(page, "NaN") || !strings.Contains(page, "σ = 54.15") {
		t.Errorf("the page is incomplete:\n%s", page)
	}
	if withoutSections(t, page) != blank {
		t.Error("text outside the markers changed")
	}
	links := regexp.MustCompile(`figures/\w+\.svg`).FindAllString(page, -1)
	if len(links) != 4 {
		t.Errorf("the page shows %v", links)
	}
	for _, link := range links {
		if figure, err := os.ReadFile(filepath.Join(s.docs, link)); !strings.Contains(string(figure), "naive z") {
			t.Errorf("%s lacks its legend: %v", link, err)
		}
	}
}

func withoutSections(t *testing.T, page string) string {
	t.Helper()
	for _, experiment := range experiments {
		var err error
		if page, err = replaceSection(page, experiment.name, "BLANK"); err != nil {
			t.Fatal(err)
		}
	}
	return page
}

func TestMissingMarkerIsAnError(t *testing.T) {
	if _, err := replaceSection("<!-- begin ends -->", "ends", ""); err == nil {
		t.Error("a section with no end was replaced")
	}
}
