package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"regexp"
	"strconv"
	"strings"
)

const (
	magic = "\x93NUMPY"
	// NumPy's own reader stops at 10,000 bytes.
	maxHeaderBytes = 1 << 20
)

// header describes an array whose values fill the file from offset on.
type header struct {
	dtype        dtype
	rows, cols   int64
	vector       bool // one dimension, held as one column
	fortranOrder bool
	offset       int64
}

var errHeader = errors.New("has a damaged or cut-off header; save it again with numpy.save")

// readHeader's errors continue a sentence that starts with the file's name.
func readHeader(file io.ReaderAt, size int64) (header, error) {
	text, offset, err := headerText(file, size)
	if err != nil {
		return header{}, err
	}
	h, err := parseHeader(text)
	if err != nil {
		return header{}, err
	}
	h.offset = offset
	over, cells := bits.Mul64(uint64(h.rows), uint64(h.cols))
	held := uint64(size - offset)
	if over != 0 || cells > held/uint64(h.dtype.size) {
		return header{}, fmt.Errorf("is cut off: its header claims %d × %d values of %d bytes, but only %d bytes follow; copy or save it again",
			h.rows, h.cols, h.dtype.size, held)
	}
	if extra := held - cells*uint64(h.dtype.size); extra > 0 {
		return header{}, fmt.Errorf("has %d bytes after its %d × %d values; save one array to a file", extra, h.rows, h.cols)
	}
	return h, nil
}

func headerText(file io.ReaderAt, size int64) (text string, end int64, err error) {
	var lead [12]byte
	n, _ := file.ReadAt(lead[:], 0)
	switch {
	case strings.HasPrefix(string(lead[:]), zipMagic):
		return "", 0, errors.New("is an .npz archive; save the one array with numpy.save, or a sparse matrix with scipy.io.mmwrite")
	case !strings.HasPrefix(string(lead[:]), magic):
		return "", 0, errors.New("does not start as an .npy file does; write it with numpy.save")
	case n < len(lead):
		return "", 0, errHeader
	}
	var start, length int64
	switch version := lead[6]; version {
	case 1:
		start, length = 10, int64(binary.LittleEndian.Uint16(lead[8:]))
	case 2, 3:
		start, length = 12, int64(binary.LittleEndian.Uint32(lead[8:]))
	default:
		return "", 0, fmt.Errorf("is in version %d of the .npy format; save it in version 1, 2 or 3", version)
	}
	if length > maxHeaderBytes || start+length > size {
		return "", 0, errHeader
	}
	raw := make([]byte, length)
	if _, err := file.ReadAt(raw, start); err != nil {
		return "", 0, errHeader
	}
	return string(raw), start + length, nil
}

func parseHeader(text string) (h header, err error) {
	descr := entry(text, "descr", `\[|['"][^'"]*['"]`)
	order := entry(text, "fortran_order", `True|False`)
	shape := entry(text, "shape", `\([^)]*\)`)
	if descr == "[" {
		return h, errors.New("holds a structured array; convert it with numpy.lib.recfunctions.structured_to_unstructured")
	}
	if descr == "" || order == "" || shape == "" {
		return h, errHeader
	}
	if h.dtype, err = parseDtype(descr[1 : len(descr)-1]); err != nil {
		return h, err
	}
	h.fortranOrder = order == "True"
	var dims []int64
	for _, field := range strings.FieldsFunc(shape, func(r rune) bool { return strings.ContainsRune("(), \t\r\n", r) }) {
		dim, err := strconv.ParseUint(strings.TrimSuffix(field, "L"), 10, 63) // Python 2 wrote 3L
		if err != nil {
			return h, errHeader
		}
		dims = append(dims, int64(dim))
	}
	switch len(dims) {
	case 1:
		h.rows, h.cols, h.vector = dims[0], 1, true
	case 2:
		h.rows, h.cols = dims[0], dims[1]
	default:
		return h, fmt.Errorf("has %d dimensions; reshape it to samples × features", len(dims))
	}
	return h, nil
}

// entry finds a key's value in the header, which is a Python dict.
func entry(text, key, valuePattern string) string {
	match := regexp.MustCompile(`['"]` + key + `['"]\s*:\s*(` + valuePattern + `)`).FindStringSubmatch(text)
	if match == nil {
		return ""
	}
	return match[1]
}
