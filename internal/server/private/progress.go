package private

import (
	"sync"
	"time"

	localpb "github.com/screend/screend/gen/screend/local/v1"
)

const reportEvery = 100 * time.Millisecond

// progress tells the client of each new pass, and now and then of how far it has got.
type progress struct {
	rpc localpb.LocalService_RunServer

	mu   sync.Mutex
	pass int
	due  time.Time
}

func (p *progress) set(pass int, done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if now := time.Now(); pass != p.pass || now.After(p.due) {
		p.pass, p.due = pass, now.Add(reportEvery)
		_ = p.rpc.Send(&localpb.RunResponse{Pass: int32(pass), Done: done, Total: total}) // a failure ends the call's context
	}
}
