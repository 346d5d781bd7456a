package wire

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"google.golang.org/grpc/codes"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/fault"
)

func TestEveryReasonTravels(t *testing.T) {
	for number := range pb.Reason_name {
		reason := pb.Reason(number)
		s := Status(fmt.Errorf("pass 2: %w", fault.New(reason, "cause")))
		if got := Fault(s); got.Reason != reason || got.Message != "pass 2: cause" || (s.Code() == codes.Internal) != (number == 0) {
			t.Errorf("%v arrives as %v, %v", reason, s.Code(), got.Reason)
		}
	}
}

func TestMessagesStayShortAndPrintable(t *testing.T) {
	got := Fault(Status(errors.New("cause\x1b[2J" + strings.Repeat("遺", 5000) + "cure"))).Message
	if len(got) > maxMessageBytes+3 || !utf8.ValidString(got) || !strings.HasPrefix(got, "cause [2J") || !strings.HasSuffix(got, "cure") {
		t.Errorf("got %q", got)
	}
}

func TestOnlyLoopbackAndSocketsAreLocal(t *testing.T) {
	for text, local := range map[string]bool{
		"127.0.0.1:1": true, "[::1]:1": true, "localhost:1": true, "unix:s": true, "unix:///tmp/s": true,
		":1": false, "0.0.0.0:1": false, "[::]:1": false, "192.0.2.1:1": false, "localhost.example:1": false,
	} {
		if address, err := ParseAddress(text); err != nil || address.Local() != local {
			t.Errorf("%q: %+v, %v", text, address, err)
		}
	}
	for _, text := range []string{"", "host", "host:", "unix:", "http://host", "https://host:1"} {
		if _, err := ParseAddress(text); fault.ReasonOf(err) != fault.InvalidOption {
			t.Errorf("%q: %v", text, err)
		}
	}
}
