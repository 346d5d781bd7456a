package spool

import "slices"

// The sizes of the rectangles that an Appender makes. It holds up to two.
const (
	rowStripeBytes    = 32 << 20
	columnStripeBytes = 1 << 20
)

// Appender fills a spool from a stream of values, cut anywhere, and stores them
// in the background. It is for one goroutine at a time.
type Appender struct {
	put         func(first int64, data []byte) error // first counts values
	lineBytes   int64
	stripeBytes int64
	width       int64

	done          int64 // bytes handed to put
	stripe, spare []byte
	pending       chan error
}

// AppendRows takes the values of sample 0, then of sample 1, and so on.
func (s *Spool) AppendRows(columns int64) *Appender {
	return s.appender(columns, rowStripeBytes, func(first int64, data []byte) error {
		return s.PutRows(int(first/columns), first%columns, int(min(columns, int64(len(data)/s.width))), data)
	})
}

// AppendColumns takes the values of column 0, then of column 1, and so on.
func (s *Spool) AppendColumns(samples int) *Appender {
	stripeBytes := max(columnStripeBytes, samples*s.width)
	return s.appender(int64(samples), stripeBytes, func(first int64, data []byte) error {
		return s.PutColumns(0, first/int64(samples), samples, data)
	})
}

func (s *Spool) appender(line int64, stripeBytes int, put func(int64, []byte) error) *Appender {
	width := int64(s.width)
	return &Appender{put: put, lineBytes: line * width, stripeBytes: int64(stripeBytes), width: width}
}

// Append copies data. An error may belong to an earlier call.
func (a *Appender) Append(data []byte) error {
	for len(data) > 0 {
		full := a.stripeSize()
		count := min(len(data), full-len(a.stripe))
		if len(a.stripe)+count > columnStripeBytes {
			a.stripe = slices.Grow(a.stripe, full-len(a.stripe))
		}
		a.stripe, data = append(a.stripe, data[:count]...), data[count:]
		if len(a.stripe) == full {
			if err := a.store(); err != nil {
				return err
			}
		}
	}
	return nil
}

// stripeSize makes the present stripe whole lines, or a part of one line.
func (a *Appender) stripeSize() int {
	if a.lineBytes > a.stripeBytes {
		return int(min(a.stripeBytes, a.lineBytes-a.done%a.lineBytes))
	}
	return int(a.stripeBytes - a.stripeBytes%a.lineBytes)
}

func (a *Appender) store() error {
	if err := a.wait(); err != nil {
		return err
	}
	first, data, pending := a.done/a.width, a.stripe, make(chan error, 1)
	go func() { pending <- a.put(first, data) }()
	a.done += int64(len(data))
	a.stripe, a.spare, a.pending = a.spare[:0], data, pending
	return nil
}

func (a *Appender) wait() error {
	pending := a.pending
	if pending == nil {
		return nil
	}
	a.pending = nil
	return <-pending
}

// Close stores what is left, but for an unfinished line. Call it before the
// spool's Matrix or Close, after an error too.
func (a *Appender) Close() error {
	err := a.wait()
	if whole := int64(len(a.stripe)) - int64(len(a.stripe))%max(a.lineBytes, 1); err == nil && whole > 0 {
		err = a.put(a.done/a.width, a.stripe[:whole])
	}
	a.stripe, a.spare = nil, nil
	return err
}
