package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

// otherFormats are files that get mistaken for tables, by how they start.
var otherFormats = []struct{ magic, what string }{
	{"PK\x03\x04", "an Excel workbook or a zip archive; save the sheet as CSV, or unpack it"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
	{"\x89HDF", "an HDF5 file; export it as Parquet, .npy, MatrixMarket or CSV"},
	{"X\n\x00\x00", "an R object; export it with write.csv"},
	{"RDX3\n", "an R workspace; export the table with write.csv"},
	{"\x93NUMPY", "a NumPy array, which cannot be read compressed or from a pipe; give the plain file"},
	{"PAR1\x15", "a Parquet file, which cannot be read compressed or from a pipe; give the plain file"},
	{"%%MatrixMarket", "a MatrixMarket file, which cannot be read from a pipe; give the file's name"},
	{"##fileformat=VCF", "a VCF file; convert it with plink2 --make-bed"},
	{"<!DOCTYPE", "a web page; download the table itself"},
	{"<!doctype", "a web page; download the table itself"},
	{"version https://git-lfs", "a Git LFS pointer; fetch the data with git lfs pull"},
}

// decode gives a stream's text without a byte-order mark. It is UTF-8, unless the
// file uses a code page that nobody named: see reader.text.
func (r *reader) decode(raw io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(raw)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	chosen := r.encoding
	for _, m := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			chosen = m.encoding
			if _, err := buffered.Discard(len(m.mark)); err != nil {
				return nil, err
			}
			break
		}
	}
	if chosen == nil {
		if chosen, err = r.unmarkedEncoding(head); err != nil {
			return nil, err
		}
	}
	if chosen == unicode.UTF8 {
		return buffered, nil
	}
	return chosen.NewDecoder().Reader(buffered), nil
}

func (r *reader) unmarkedEncoding(head []byte) (encoding.Encoding, error) {
	for _, f := range otherFormats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return nil, r.fail("is not a text table but %s", f.what)
		}
	}
	var zeros [2]int
	controls := 0
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
		if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= len(head)/64:
		return utf16LE, nil
	case zeros[0] > len(head)/4 && zeros[1] <= len(head)/64:
		return utf16BE, nil
	case controls > 2+len(head)/32:
		return nil, r.fail("is neither text nor in a format that is read; save it as CSV, or if it is text, give `encoding`")
	}
	return unicode.UTF8, nil
}
