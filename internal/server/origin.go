package server

import (
	"encoding/binary"
	"math"

	"github.com/zeebo/xxh3"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/server/store"
)

const originKey = "origin"

// origin tells a repeat of the request that made a job. It is zero without a request id.
type origin struct {
	requestID string
	digest    uint64
}

func originOf(req *pb.CreateJobRequest) origin {
	if req.RequestId == "" {
		return origin{}
	}
	return origin{req.RequestId, digestOf(req.ProtoReflect())}
}

// digestOf depends on a message's values alone, not on how they were encoded. It is part of the stored format.
func digestOf(m protoreflect.Message) (sum uint64) {
	for field, value := range m.Range {
		hash := uint64(field.Number())
		if !field.IsList() {
			sum += fold(hash, value)
			continue
		}
		for i, list := 0, value.List(); i < list.Len(); i++ {
			if field.Kind() == protoreflect.DoubleKind { // by the million, so without a type switch
				hash = foldFloat(hash, list.Get(i).Float())
			} else {
				hash = fold(hash, list.Get(i))
			}
		}
		sum += hash
	}
	return sum
}

func fold(hash uint64, value protoreflect.Value) uint64 {
	switch v := value.Interface().(type) {
	case protoreflect.Message:
		return foldWord(hash, digestOf(v))
	case float64:
		return foldFloat(hash, v)
	default:
		return xxh3.HashStringSeed(value.String(), hash)
	}
}

func foldFloat(hash uint64, v float64) uint64 {
	if math.IsNaN(v) { // which has many forms
		v = math.NaN()
	}
	return foldWord(hash, math.Float64bits(v))
}

func foldWord(hash, word uint64) uint64 {
	var bytes [8]byte
	binary.LittleEndian.PutUint64(bytes[:], word)
	return xxh3.HashSeed(bytes[:], hash)
}

func (o origin) addTo(records store.Records) {
	if o.requestID != "" {
		records[originKey] = func() []byte { return append(binary.LittleEndian.AppendUint64(nil, o.digest), o.requestID...) }
	}
}

// takeOrigin leaves only the job's own records.
func takeOrigin(records map[string][]byte) origin {
	record := records[originKey]
	if len(record) <= 8 {
		return origin{}
	}
	delete(records, originKey)
	return origin{string(record[8:]), binary.LittleEndian.Uint64(record)}
}
