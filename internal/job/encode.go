package job

import (
	"math"
	"slices"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/family"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
	"github.com/screend/screend/internal/truncgauss"
)

// encode leaves out mirrors, which the query's races hold.
func (s *state) encode(e *stream.Encoder) {
	m := &statepb.Progress{
		Pass: int32(s.pass), Stage: s.stage, Census: stream.EncodeCensus(s.census), Sigma: s.sigma, SigmaSource: s.sigmaSource,
		K: uint32(s.K), Lambda: s.Lambda, Held: uint32(len(s.Held)), Confirmed: uint32(s.Confirmed),
		Warnings: encodeWarnings(s.warnings), SelectionWarnings: encodeWarnings(s.Warnings),
	}
	for _, allowed := range s.Allowed {
		m.Limits = append(m.Limits, allowed.Lower, allowed.Upper)
	}
	for _, j := range s.Open {
		m.Open = append(m.Open, uint32(j))
	}
	e.Message(m)
	for i := range s.findings {
		e.Message(s.findings[i].encode())
	}
	for _, c := range s.Held {
		e.Contender(c)
	}
	e.Query(s.Query)
}

// decodeState leaves any fault in the decoder.
func (p *problem) decodeState(d *stream.Decoder) *state {
	var m statepb.Progress
	d.Message(&m)
	s := &state{
		pass: int(m.Pass), stage: m.Stage, census: d.Census(m.Census),
		sigma: m.Sigma, sigmaSource: m.SigmaSource, warnings: decodeWarnings(m.Warnings),
	}
	s.K, s.Lambda, s.Confirmed, s.Warnings = int(m.K), m.Lambda, int(m.Confirmed), decodeWarnings(m.SelectionWarnings)
	for _, limits := range d.Limits(m.Limits) {
		s.Allowed = append(s.Allowed, polytope.Allowed{Limits: limits})
	}
	if m.Draft != nil {
		s.takeDraft(d, m.Draft, m.Spreads)
	} else {
		for range s.Allowed {
			s.findings = append(s.findings, decodeFinding(d))
		}
	}
	s.Held = d.Contenders(p.Space, int(m.Held))
	s.Query = d.Query(p.Space)
	if !d.Require(s.pass >= 1 && s.stage != 0 && len(s.findings) == len(s.Allowed) && s.Confirmed <= len(s.Held), "progress") {
		return nil
	}
	for _, j := range m.Open {
		d.Require(int(j) < len(s.findings) && len(m.Open) == len(s.Query.Limits), "open targets")
		s.Open = append(s.Open, int(j))
	}
	return s
}

func (f *finding) encode() *statepb.Finding {
	m := &statepb.Finding{
		Known: f.known(), Contrast: f.contrast, Centre: f.Centre, Unit: f.Unit, Noise: f.noise, Margin: f.Margin, Blank: f.Blank,
	}
	if f.Law != nil {
		m.Tilts = f.Law.Tilts
		for _, arc := range f.Law.Arcs {
			m.Arcs = append(m.Arcs, arc.From, arc.Slope, arc.Curvature)
		}
	}
	return m
}

func decodeFinding(d *stream.Decoder) finding {
	var m statepb.Finding
	const perArc = 3
	if !d.Message(&m) || !d.Require(m.Known != nil && len(m.Arcs)%perArc == 0 && !math.IsNaN(m.Centre+m.Unit+m.Noise+m.Margin), "a finding") {
		return finding{}
	}
	f := findingOf(m.Known)
	f.contrast, f.noise, f.Centre, f.Unit, f.Margin, f.Blank = m.Contrast, m.Noise, m.Centre, m.Unit, m.Margin, m.Blank
	if len(m.Arcs) > 0 {
		f.Law = &truncgauss.Law{Tilts: m.Tilts}
		for arc := range slices.Chunk(m.Arcs, perArc) {
			f.Law.Arcs = append(f.Law.Arcs, truncgauss.Arc{From: arc[0], Slope: arc[1], Curvature: arc[2]})
		}
		d.Require(f.Law.Valid(), "a law")
	}
	return f
}

// findingOf undoes known.
func findingOf(c *pb.Coefficient) finding {
	f := finding{
		Label: topk.Label{Index: c.Index, Name: c.Name}, variant: c.Variant, duplicateCount: c.DuplicateCount,
		score: c.Score, Statistic: family.Statistic{Estimate: c.Estimate, StdError: c.StdError},
	}
	for _, twin := range c.Duplicates {
		f.duplicates = append(f.duplicates, topk.Label{Index: twin.Index, Name: twin.Name})
	}
	return f
}

func encodeWarnings(warnings fault.Warnings) (messages []*statepb.Warning) {
	for _, w := range warnings {
		messages = append(messages, &statepb.Warning{Code: string(w.Code), Text: w.Text})
	}
	return messages
}

func decodeWarnings(messages []*statepb.Warning) (warnings fault.Warnings) {
	for _, m := range messages {
		warnings = append(warnings, fault.Warning{Code: fault.Code(m.Code), Text: m.Text})
	}
	return warnings
}
