package wire

import (
	"strings"
	"unicode"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

// ReasonTrailer repeats the reason for clients that cannot decode status details.
const ReasonTrailer = "screend-reason"

const (
	errorDomain  = "screend"
	reasonPrefix = "REASON_"
	// A message travels twice, once percent-encoded, and some clients take only 8 KiB of trailers.
	maxMessageBytes = 1000
)

var codeOf = map[pb.Reason]codes.Code{
	fault.InvalidOption:   codes.InvalidArgument,
	fault.InvalidData:     codes.InvalidArgument,
	fault.InvalidBlock:    codes.InvalidArgument,
	fault.NoAnswer:        codes.FailedPrecondition,
	fault.WrongPass:       codes.FailedPrecondition,
	fault.ColumnsMissing:  codes.FailedPrecondition,
	fault.DataChanged:     codes.FailedPrecondition,
	fault.Overlap:         codes.Aborted,
	fault.JobNotFound:     codes.NotFound,
	fault.LimitExceeded:   codes.ResourceExhausted,
	fault.ServerBusy:      codes.ResourceExhausted,
	fault.Unauthenticated: codes.Unauthenticated,
	fault.StorageFailed:   codes.Unavailable,
	fault.StorageDamaged:  codes.DataLoss,
}

// ReasonName spells a reason as it travels, such as "WRONG_PASS".
func ReasonName(reason pb.Reason) string { return strings.TrimPrefix(reason.String(), reasonPrefix) }

// Status turns an error into what the caller sees. One without a reason is INTERNAL.
func Status(err error) *status.Status {
	reason := fault.ReasonOf(err)
	code, known := codeOf[reason]
	if !known {
		code = codes.Internal
	}
	plain := status.New(code, shorten(err.Error()))
	detailed, err := plain.WithDetails(&errdetails.ErrorInfo{Reason: ReasonName(reason), Domain: errorDomain})
	if err != nil {
		return plain
	}
	return detailed
}

// shorten cuts from the middle, since a message starts with the cause and ends with the cure.
func shorten(message string) string {
	if len(message) > maxMessageBytes {
		message = message[:maxMessageBytes/2] + "..." + message[len(message)-maxMessageBytes/2:]
	}
	return strings.ToValidUTF8(message, "")
}

// Fault undoes Status. The message is made safe for a terminal.
func Fault(s *status.Status) *fault.Error {
	e := &fault.Error{Message: strings.Map(printable, s.Message())}
	for _, detail := range s.Details() {
		if info, ok := detail.(*errdetails.ErrorInfo); ok && info.Domain == errorDomain {
			e.Reason = pb.Reason(pb.Reason_value[reasonPrefix+info.Reason])
		}
	}
	return e
}

func printable(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
