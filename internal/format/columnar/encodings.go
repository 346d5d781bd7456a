package columnar

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/screend/screend/internal/block"
	"github.com/screend/screend/internal/format/layout"
)

// Parquet's encodings.
const (
	plainEncoding   = 0
	plainDictionary = 2
	runLength       = 3
	deltaPacked     = 5
	deltaLengths    = 6
	deltaPrefixes   = 7
	runDictionary   = 8
	streamSplit     = 9
	adaptiveFloat   = 10
)

var errPage = errors.New("a page is malformed")

// cursor is the rest of a page. Reading past it panics.
type cursor []byte

func (c *cursor) take(count int) []byte {
	if count < 0 || count > len(*c) {
		panic(errPage)
	}
	taken := (*c)[:count:count]
	*c = (*c)[count:]
	return taken
}

// little reads an integer of up to 8 bytes.
func (c *cursor) little(size int) uint64 {
	var word [8]byte
	copy(word[:], c.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (c *cursor) unsigned() uint64 {
	value, size := binary.Uvarint(*c)
	if size <= 0 {
		panic(errPage)
	}
	c.take(size)
	return value
}

func (c *cursor) signed() int64 { return unzigzag(c.unsigned()) }

// sized reads bytes that follow their length.
func (c *cursor) sized() cursor { return c.take(int(c.little(4))) }

// unpack reads integers of some bits each, the lowest bit first.
func unpack[T int32 | int64](dst []T, packed []byte, width uint) {
	if width > 64 || uint(len(dst))*width > 8*uint(len(packed)) {
		panic(errPage)
	}
	mask, i, bit := uint64(1)<<width-1, 0, uint(0)
	for ; width <= 57 && i < len(dst) && bit/8+8 <= uint(len(packed)); i, bit = i+1, bit+width {
		dst[i] = T(binary.LittleEndian.Uint64(packed[bit/8:]) >> (bit % 8) & mask)
	}
	for ; i < len(dst); i, bit = i+1, bit+width {
		var last [9]byte
		copy(last[:], packed[bit/8:])
		dst[i] = T((binary.LittleEndian.Uint64(last[:])>>(bit%8) | uint64(last[8])<<(64-bit%8)) & mask)
	}
}

// runs reads the mixture of repeated and packed integers that levels and dictionary codes are in.
func (c *cursor) runs(dst []int32, width int) {
	for len(dst) > 0 {
		header := c.unsigned()
		count := int(min(header>>1, math.MaxInt32))
		if header&1 == 0 {
			count = min(count, len(dst))
			value := int32(c.little((width + 7) / 8))
			for i := range dst[:count] {
				dst[i] = value
			}
		} else {
			packed := c.take(min(count*width, len(*c))) // the last group may lack its padding
			count = min(8*count, len(dst))
			unpack(dst[:count], packed, uint(width))
		}
		dst = dst[count:]
	}
}

// deltas reads integers that are stored as packed differences.
func deltas[T int32 | int64](c *cursor, dst []T) {
	blockSize, miniblocks, count, last := c.unsigned(), c.unsigned(), c.unsigned(), T(c.signed())
	if count != uint64(len(dst)) || blockSize > 1<<24 || miniblocks == 0 || blockSize < miniblocks {
		panic(errPage)
	}
	each := int(blockSize / miniblocks)
	for dst[0], dst = last, dst[1:]; len(dst) > 0; {
		least := T(c.signed())
		for _, width := range c.take(int(miniblocks)) {
			part := dst[:min(each, len(dst))]
			if len(part) == 0 {
				break
			}
			unpack(part, c.take(min(each*int(width)/8, len(*c))), uint(width))
			for i, step := range part {
				last += least + step
				part[i] = last
			}
			dst = dst[len(part):]
		}
	}
}

// decoder holds the values of one page.
type decoder struct {
	values
	buffer  []byte
	lengths []int32
}

// decode reads count values, at least one, in any encoding but a dictionary's.
func (d *decoder) decode(encoding int64, c cursor, count int) {
	size := int(d.size)
	if int64(count)*int64(size) > maxBuffer {
		panic(errOverlong)
	}
	d.cells = d.cells[:0]
	switch {
	case encoding == plainEncoding && d.form == boolean:
		d.buffer = expandBits(d.buffer, c, count)
		d.data = d.buffer
	case encoding == plainEncoding && size > 0:
		d.data = c.take(count * size)
	case encoding == plainEncoding:
		for range count {
			d.cells = append(d.cells, c.sized())
		}
	case encoding == runLength && d.form == boolean:
		d.lengths, c = layout.Sized(d.lengths, count), c.sized()
		c.runs(d.lengths, 1)
		layout.Convert(d.room(count), d.lengths)
	case encoding == deltaPacked && size == 4:
		deltas(&c, block.View[int32](d.room(4*count)))
	case encoding == deltaPacked && size == 8:
		deltas(&c, block.View[int64](d.room(8*count)))
	case encoding == deltaLengths, encoding == deltaPrefixes:
		d.decodeStrings(c, count, encoding == deltaPrefixes)
	case encoding == streamSplit && size > 0 && len(c) == count*size:
		joined := d.room(count * size)
		for offset := range size {
			for i, b := range c.take(count) {
				joined[i*size+offset] = b
			}
		}
	case encoding == adaptiveFloat && d.form == floating && size == 4:
		adaptive[float32, int32](c, d.room(4*count), count)
	case encoding == adaptiveFloat && d.form == floating && size == 8:
		adaptive[float64, int64](c, d.room(8*count), count)
	case encoding > adaptiveFloat:
		panic(lacking("an unknown encoding"))
	default:
		panic(errPage)
	}
}

func (d *decoder) room(size int) []byte {
	d.buffer = layout.Sized(d.buffer, size)
	d.data = d.buffer
	return d.data
}

// decodeStrings reads values that follow their lengths, and may each start as the one before does.
func (d *decoder) decodeStrings(c cursor, count int, prefixed bool) {
	d.lengths = layout.Sized(d.lengths, 2*count)
	shared, own := d.lengths[:count], d.lengths[count:]
	if clear(shared); prefixed {
		deltas(&c, shared)
	}
	deltas(&c, own)
	var last []byte
	d.buffer = d.buffer[:0]
	for i := range count {
		start := len(d.buffer)
		d.buffer = append(append(d.buffer, last[:shared[i]]...), c.take(int(own[i]))...)
		last = slices.Clip(d.buffer[start:])
		if d.cells = append(d.cells, last); len(d.buffer) > maxBuffer || d.size > 0 && len(last) != int(d.size) {
			panic(errPage)
		}
	}
	d.data = d.buffer
}

// adaptive reads ALP: vectors of packed integers and a power of ten, each with the floats that are not of that form.
func adaptive[F float32 | float64, I int32 | int64](c cursor, out []byte, count int) {
	variant, each, size := c.little(2), 1<<(c.little(1)&15), len(out)/count
	if variant != 0 {
		panic(lacking("an unknown variant of the ALP encoding"))
	}
	if c.little(4) != uint64(count) {
		panic(errPage)
	}
	c.take(4 * ((count + each - 1) / each)) // where each vector starts
	digits := make([]I, each)
	for vector := range slices.Chunk(block.View[F](out), each) {
		down, up, exceptions := F(math.Pow10(-int(c.little(1)))), F(math.Pow10(int(c.little(1)))), int(c.little(2))
		least, width := I(c.little(size)), int(c.little(1))
		unpack(digits[:len(vector)], c.take((len(vector)*width+7)/8), uint(width))
		for i := range vector {
			vector[i] = F(least+digits[i]) * up * down
		}
		for places := cursor(c.take(2 * exceptions)); len(places) > 0; {
			vector[places.little(2)] = block.View[F](c.take(size))[0]
		}
	}
}
