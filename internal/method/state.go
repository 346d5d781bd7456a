package method

import (
	"cmp"
	"context"
	"slices"

	"google.golang.org/protobuf/proto"

	statepb "github.com/screend/screend/gen/screend/state/v1"
	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/method/linalg"
	"github.com/screend/screend/internal/polytope"
	"github.com/screend/screend/internal/stream"
	"github.com/screend/screend/internal/topk"
)

// State is what a method carries into a pass. It never changes.
type State struct {
	Pass   int
	Query  *stream.Query
	Census stream.Census // of the first pass, once that is over

	stage statepb.Stage
	// draft is the result so far. Its coefficients go with spreads and limits.
	draft   *pb.Result
	spreads []float64 // ‖η‖ in raw units: the standard error over σ, and the estimate's move per δ
	limits  []polytope.Limits
	open    []int // the coefficient behind each of the query's targets

	held      []*topk.Contender // OMP's picks, or the active set
	confirmed int               // how many picks are certain
}

// step is the work between two passes. A method that sets no Query is done.
type step struct {
	*Problem
	State
	ctx      context.Context
	asked    *stream.Query
	response []float64         // what selection sees
	inner    []polytope.Limits // for an envelope; nil when the limits are exact
}

// Start is the state of the first pass.
func (p *Problem) Start() *State {
	o := p.options
	s := &step{Problem: p, State: State{Pass: 1, draft: &pb.Result{
		N: int32(p.Kept()), DroppedSamples: int32(p.Samples() - p.Kept()),
		Method: max(o.Method, pb.Method_METHOD_SCREEN), Target: max(o.Target, pb.Target_TARGET_PARTIAL),
		Level: cmp.Or(o.GetLevel(), defaultLevel), NullValue: o.NullValue, Contenders: o.GetContenders(),
		Randomize: o.Randomize, Seed: o.Seed, Warnings: p.warnings,
	}}}
	switch {
	case o.Sigma != nil:
		s.draft.Sigma, s.draft.SigmaSource = *o.Sigma, pb.SigmaSource_SIGMA_SOURCE_GIVEN
		s.askToSelect()
	case o.Randomize != nil:
		s.stage, s.Query = statepb.Stage_STAGE_SIGMA, &stream.Query{Vectors: [][]float64{p.y}, Lead: 1}
		p.askForSigma(s.Query)
	default:
		s.askToSelect()
		p.askForSigma(s.Query)
	}
	return s.seal()
}

// Advance takes the summary of a whole pass, and gives either the next state or the result.
func (p *Problem) Advance(ctx context.Context, before *State, summary *stream.Summary) (*State, *pb.Result, error) {
	s := &step{Problem: p, State: *before, ctx: ctx, asked: before.Query}
	s.Query, s.draft, s.limits = nil, proto.CloneOf(before.draft), slices.Clone(before.limits)
	if err := s.advance(summary); err != nil {
		return nil, nil, err
	}
	if s.Query == nil {
		result, err := s.infer()
		return nil, result, err
	}
	s.Pass++
	return s.seal(), nil, nil
}

func (s *step) advance(summary *stream.Summary) error {
	if s.Pass == 1 {
		if err := s.takeStock(summary); err != nil {
			return err
		}
	}
	if s.stage == statepb.Stage_STAGE_SIGMA {
		s.askToSelect()
		return nil
	}
	s.response = s.selectionResponse(s.draft.Sigma)
	if s.stage == statepb.Stage_STAGE_REFINE {
		return s.refine(s, summary)
	}
	s.stage = statepb.Stage_STAGE_REFINE
	if err := s.settleOptions(summary.Boards[0]); err != nil {
		return err
	}
	// Only the first board ranks against the response; any others were for σ.
	ranked := *summary
	ranked.Boards = summary.Boards[:1]
	return s.first(s, &ranked)
}

// takeStock notes what the first pass learned of the data as a whole.
func (s *step) takeStock(summary *stream.Summary) error {
	s.Census = summary.Census
	s.draft.P, s.draft.ConstantColumns, s.draft.ImputedCells = summary.Columns(), summary.Constant, summary.Imputed
	if summary.Constant >= summary.Columns() {
		return fault.New(fault.NoAnswer, "all %d columns are constant once the intercept and covariates are taken out, "+
			"so there is nothing to select; check the matrix and its orientation", summary.Columns())
	}
	if s.options.Sigma != nil {
		return nil
	}
	return s.estimateSigma(summary)
}

func (s *step) askToSelect() {
	s.stage = statepb.Stage_STAGE_SELECT
	s.askToRank(s.selectionResponse(s.draft.Sigma), s.contenders)
}

// askToRank asks for the best columns against one vector.
func (s *step) askToRank(v []float64, keep int) {
	ranking := stream.NewRanking(keep, linalg.Norm(v), stream.Term{Factor: 1})
	ranking.OneSided = s.nnls && !s.screens
	s.Query = &stream.Query{Vectors: [][]float64{v}, Lead: 1, Rankings: []stream.Ranking{ranking}}
}

// settleOptions fills in the defaults that depend on the data.
func (s *step) settleOptions(board topk.Board) error {
	if s.lasso {
		s.draft.Lambda = new(cmp.Or(s.options.GetLambda(), defaultLambda(s.draft.Sigma, s.draft.P)))
	}
	if !s.takesK() {
		return nil
	}
	if int(s.options.GetK()) > len(board.Best) {
		return fault.New(fault.NoAnswer, "`k` is %d, but only %d of the %d columns are usable (neither constant nor duplicates); lower `k`",
			s.options.GetK(), len(board.Best), s.draft.P)
	}
	s.draft.K = new(int32(min(s.selected, len(board.Best))))
	return nil
}

func (s *step) seal() *State {
	s.Query.Space, s.Query.Digest = s.Space, !s.options.OnePass
	// Screening leads with the selection's response in every pass, unless one is spent on σ.
	s.Query.DigestSums = s.Local && s.screens && (s.options.Randomize == nil || s.options.Sigma != nil)
	s.Query.Seal()
	state := s.State
	return &state
}

// Restarted is the same pass, to be sent again from its first column.
func (s *State) Restarted() *State {
	again := *s
	again.Query = s.Query.Reissued()
	return &again
}

// pool is the held columns and all on the boards, each once, by index.
func (s *step) pool(summary *stream.Summary) []*topk.Contender {
	pool := slices.Clone(s.held)
	for _, board := range summary.Boards {
		pool = append(pool, board.Best...)
	}
	slices.SortStableFunc(pool, topk.ByIndex)
	return slices.CompactFunc(pool, sameColumn)
}

func sameColumn(a, b *topk.Contender) bool { return a.Index == b.Index }
