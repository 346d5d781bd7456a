package report

import (
	"fmt"
	"io"
	"strings"
	"time"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/wire"
)

// Job writes how a job stands, for people.
func Job(w io.Writer, j *pb.Job) error {
	var out strings.Builder
	entry := func(label, text string) { out.WriteString(wrap(fmt.Sprintf("%-12s", label), text)) }
	entry("Job", Escape(j.Id))
	entry("Created", created(j))
	entry("Method", wire.Word(j.GetOptions().GetMethod()))
	entry("Samples", Grouped(int64(j.Samples)))
	entry("State", state(j))
	entry("Received", columnSet(j.Received))
	if len(j.Missing) > 0 {
		entry("Missing", columnSet(j.Missing))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// Jobs writes a line for each job, under a header.
func Jobs(w io.Writer, jobs []*pb.Job) error {
	var g grid
	g.add("Job", "Created", "Method", "Samples", "Columns", "State")
	for _, j := range jobs {
		g.add(Escape(j.Id), created(j), wire.Word(j.GetOptions().GetMethod()),
			Grouped(int64(j.Samples)), Grouped(j.ColumnsReceived), state(j))
	}
	_, err := io.WriteString(w, g.String())
	return err
}

func created(j *pb.Job) string { return time.Unix(j.CreatedUnix, 0).UTC().Format(time.RFC3339) }

func state(j *pb.Job) string {
	if j.Done {
		return "done"
	}
	return fmt.Sprint("pass ", j.Pass)
}

func columnSet(ranges []*pb.Range) string {
	if len(ranges) == 0 {
		return "none"
	}
	var set block.Ranges
	for _, r := range ranges {
		set = set.Insert(block.Range{Start: r.Start, End: r.End})
	}
	return counted(set.Count(), "column", "columns") + ": " + set.String()
}
