package server

import (
	"bufio"
	"errors"
	"io"
	"slices"
)

// pieceBytes is under the API's promise of 1 MiB.
const pieceBytes = 256 * kibibyte

// sendingBytes is for a piece that is being filled, and one that is on its way.
const sendingBytes = 3 * pieceBytes

// sendPieces cuts what write produces into messages.
func sendPieces(send func(piece []byte) error, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(pieceWriter(send), pieceBytes)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

type pieceWriter func(piece []byte) error

func (send pieceWriter) Write(data []byte) (n int, err error) {
	for piece := range slices.Chunk(data, pieceBytes) {
		if err := send(piece); err != nil {
			return n, err
		}
		n += len(piece)
	}
	return n, nil
}

// pieceReader joins the pieces that next gives, until its first error.
type pieceReader struct {
	piece []byte
	next  func() ([]byte, error)
	err   error
}

func (r *pieceReader) Read(dst []byte) (int, error) {
	if !r.more() {
		return 0, r.err
	}
	n := copy(dst, r.piece)
	r.piece = r.piece[n:]
	return n, nil
}

func (r *pieceReader) more() bool {
	for len(r.piece) == 0 && r.err == nil {
		r.piece, r.err = r.next()
	}
	return len(r.piece) > 0
}

// failureOr prefers the call's own failure to a decoder's complaint that its input stopped.
func (r *pieceReader) failureOr(err error) error {
	if r.err != nil && !errors.Is(r.err, io.EOF) {
		return r.err
	}
	return err
}
