package wire

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"

	"github.com/screend/screend/internal/fault"
)

// ExpandedSize is the size that a gzip message states at its end. Expand holds it to that.
func ExpandedSize(packed []byte) int {
	if len(packed) < 4 {
		return 0
	}
	return int(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
}

// Expand is Reader.Body for the bytes of a gzip message.
func Expand(packed []byte) (data []byte, free func(), err error) {
	plain, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		data, free, err = aligned(ExpandedSize(packed), func(dst []byte) error {
			_, err := io.ReadFull(plain, dst)
			return err
		})
	}
	if err == nil {
		if _, end := io.ReadFull(plain, make([]byte, 1)); !errors.Is(end, io.EOF) {
			free()
			err = errors.New("its size or checksum is not the one that it states")
		}
	}
	if err != nil {
		return nil, nil, fault.New(fault.InvalidBlock, "the message is not one valid gzip stream (%v); turn gRPC compression off", err)
	}
	return data, free, nil
}
