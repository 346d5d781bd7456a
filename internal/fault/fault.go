// Package fault is what a user is told: the one error type for everything that they can put right, and warnings.
package fault

import (
	"errors"
	"strconv"
	"strings"

	pb "github.com/screend/screend/gen/screend/v1"
)

// The reasons, by shorter names. screend.proto describes each.
const (
	InvalidOption   = pb.Reason_REASON_INVALID_OPTION
	InvalidData     = pb.Reason_REASON_INVALID_DATA
	InvalidBlock    = pb.Reason_REASON_INVALID_BLOCK
	NoAnswer        = pb.Reason_REASON_NO_ANSWER
	WrongPass       = pb.Reason_REASON_WRONG_PASS
	ColumnsMissing  = pb.Reason_REASON_COLUMNS_MISSING
	DataChanged     = pb.Reason_REASON_DATA_CHANGED
	Overlap         = pb.Reason_REASON_OVERLAP
	JobNotFound     = pb.Reason_REASON_JOB_NOT_FOUND
	LimitExceeded   = pb.Reason_REASON_LIMIT_EXCEEDED
	ServerBusy      = pb.Reason_REASON_SERVER_BUSY
	Unauthenticated = pb.Reason_REASON_UNAUTHENTICATED
	StorageFailed   = pb.Reason_REASON_STORAGE_FAILED
	StorageDamaged  = pb.Reason_REASON_STORAGE_DAMAGED
)

// Error has a reason for programs, and a message that gives people the cause and the cure.
type Error struct {
	Reason  pb.Reason
	Message string
}

func (e *Error) Error() string { return e.Message }

// New formats an Error. Quote users' text with %q, and put an option between backticks.
func New(reason pb.Reason, format string, args ...any) error {
	return &Error{Reason: reason, Message: sentence(format, args...)}
}

// ReasonOf finds the reason in err's chain, or REASON_UNSPECIFIED.
func ReasonOf(err error) pb.Reason {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Reason
	}
	return pb.Reason_REASON_UNSPECIFIED
}

// List names the first 20 items, and counts the rest.
func List[T any](items []T, name func(T) string) string {
	const shown = 20
	var names []string
	for _, item := range items[:min(len(items), shown)] {
		names = append(names, name(item))
	}
	if len(items) > shown {
		names = append(names, "and "+strconv.Itoa(len(items)-shown)+" more")
	}
	return strings.Join(names, ", ")
}

// Names is List for users' names.
func Names(names []string) string { return List(names, strconv.Quote) }
