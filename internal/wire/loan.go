package wire

import "google.golang.org/grpc/mem"

// Loan is an encoded message that gRPC sends without a copy. Sending only queues
// it, so the loan says when its parts have been written or dropped.
type Loan struct {
	parts mem.BufferSlice
	// Returned gets a value for each of the Owed parts. It may never, once the connection has closed.
	Returned chan struct{}
	Owed     int
}

// Lend cuts data into parts, so that a slow reader can be told from one that has stopped.
// A message of a few hundred bytes is not followed, and nothing is owed.
func Lend(data []byte) *Loan {
	const leastPart, mostParts = 16 << 10, 64
	count := min(max(len(data)/leastPart, 1), mostParts)
	l := &Loan{Returned: make(chan struct{}, count)}
	for i := range count {
		from, to := i*len(data)/count, (i+1)*len(data)/count
		part := data[from:to:to]
		if !mem.IsBelowBufferPoolingThreshold(len(part)) {
			l.Owed++
		}
		l.parts = append(l.parts, mem.NewBuffer(&part, lender(l.Returned)))
	}
	return l
}

// lender is the pool to which gRPC gives the parts back.
type lender chan struct{}

func (lender) Get(length int) *[]byte { return new(make([]byte, length)) }

func (l lender) Put(*[]byte) { l <- struct{}{} }
