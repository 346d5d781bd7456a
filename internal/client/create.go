package client

import (
	"cmp"
	"context"
	"crypto/rand"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

// Create starts a job. A request without an id gets one, so that a retry makes no second job.
func (c *Client) Create(ctx context.Context, req *pb.CreateJobRequest) (*pb.Job, error) {
	repeatable := wire.ShallowCopy(req)
	repeatable.RequestId = cmp.Or(req.RequestId, rand.Text())
	reply, err := call(ctx, c, c.api.CreateJob, repeatable)
	if err != nil {
		return nil, err
	}
	if option := newerOption(req); option != "" && reply.GetJob().GetRelease() == "" {
		c.abandon(ctx, reply.GetJob().GetId())
		return nil, tooOld(c.config.Address, "would ignore `"+option+"`")
	}
	return reply.GetJob(), nil
}

// newerOption names one that the first release does not know, and whose loss would matter.
func newerOption(req *pb.CreateJobRequest) string {
	switch o := cmp.Or(req.Options, new(pb.Options)); {
	case o.Threshold != nil:
		return "threshold"
	case o.Condition > pb.Condition_CONDITION_SET:
		return "condition"
	case len(o.Contrast) > 0:
		return "contrast"
	case o.Family > pb.Family_FAMILY_GAUSSIAN:
		return "family"
	case len(req.Weights) > 0:
		return "weights"
	case len(req.Event) > 0:
		return "event"
	case req.RequestId != "":
		return "request_id"
	}
	return ""
}

func tooOld(address, lack string) error {
	return fault.New(pb.Reason_REASON_UNSPECIFIED, "the server at %s is of release 0.1.0, which %s; upgrade it to screend %s", address, lack, wire.Release)
}
