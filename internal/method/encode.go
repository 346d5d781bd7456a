package method

import (
	statepb "github.com/screend/screend/gen/screend/state/v1"
	"github.com/screend/screend/internal/stream"
)

// Encode writes a state.
func (s *State) Encode(e *stream.Encoder) {
	m := &statepb.Progress{
		Pass: int32(s.Pass), Stage: s.stage, Census: stream.EncodeCensus(s.Census), Draft: s.draft,
		Spreads: s.spreads, Limits: stream.EncodeLimits(s.limits), Held: uint32(len(s.held)), Confirmed: uint32(s.confirmed),
	}
	for _, j := range s.open {
		m.Open = append(m.Open, uint32(j))
	}
	e.Message(m)
	for _, c := range s.held {
		e.Contender(c)
	}
	e.Query(s.Query)
}

// DecodeState reads one of this problem's states. A fault is left in the decoder.
func (p *Problem) DecodeState(d *stream.Decoder) *State {
	var m statepb.Progress
	d.Message(&m)
	s := &State{
		Pass: int(m.Pass), stage: m.Stage, Census: d.Census(m.Census), draft: m.Draft,
		spreads: m.Spreads, limits: d.Limits(m.Limits), confirmed: int(m.Confirmed),
	}
	s.held = d.Contenders(p.Space, int(m.Held))
	s.Query = d.Query(p.Space)
	coefficients := len(m.Draft.GetCoefficients())
	if !d.Require(s.Pass >= 1 && s.stage != 0 && s.draft != nil && len(s.spreads) == coefficients &&
		len(s.limits) == coefficients && s.confirmed <= len(s.held) && len(m.Open) <= len(s.limits), "progress") {
		return nil
	}
	for _, j := range m.Open {
		d.Require(int(j) < coefficients && len(m.Open) == len(s.Query.Limits), "open targets")
		s.open = append(s.open, int(j))
	}
	return s
}
