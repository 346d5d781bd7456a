package spool

import "io"

// Tape lets the start of a stream, such as a pipe, be read more than once.
// It is for one goroutine at a time.
type Tape struct {
	stream io.Reader
	store  Store
	err    error // what ended the stream
}

// NewTape records nothing until it is read.
func NewTape(stream io.Reader) *Tape { return &Tape{stream: stream} }

// From reads from an offset that has been reached before, and records what is new.
func (t *Tape) From(offset int64) io.Reader { return &playback{t, offset, true} }

// Rest is From without the recording, so it must be the last reader.
func (t *Tape) Rest(offset int64) io.Reader { return &playback{t, offset, false} }

// Close frees the recording and leaves the stream open.
func (t *Tape) Close() error { return t.store.Close() }

type playback struct {
	tape   *Tape
	offset int64
	record bool
}

func (p *playback) Read(data []byte) (int, error) {
	t := p.tape
	if left := t.store.size - p.offset; left > 0 {
		data = data[:min(int64(len(data)), left)]
		if err := t.store.ReadAt(data, p.offset); err != nil {
			return 0, err
		}
		p.offset += int64(len(data))
		return len(data), nil
	}
	if t.err != nil {
		return 0, t.err
	}
	var n int
	n, t.err = t.stream.Read(data)
	p.offset += int64(n)
	if p.record {
		if _, err := t.store.Append(data[:n]); err != nil {
			t.err = err
		}
	}
	return n, t.err
}
