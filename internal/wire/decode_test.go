package wire

import (
	"bytes"
	"runtime"
	"slices"
	"testing"

	"google.golang.org/grpc/encoding"
	stockcodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
)

var requests = []proto.Message{
	&pb.PushRequest{JobId: "job", Pass: 2, SampleKey: "key", Block: &pb.Block{
		FirstIndex: 1 << 40, Columns: 2, Encoding: pb.Encoding_ENCODING_SPARSE, Data: bytes.Repeat([]byte{7}, 200), Samples: 9,
		Names: []string{"a", "é"}, Variants: []*pb.Variant{{Chromosome: "X"}, {}}, SparseRows: []byte{1}, SparseCounts: []byte{2},
	}},
	&pb.ScanRequest{Part: &pb.ScanRequest_Block{Block: &pb.Block{Columns: 1, Data: []byte{1, 2, 3}}}},
	&pb.ScanRequest{Part: &pb.ScanRequest_QueryPiece{}},
	&pb.PushSummaryRequest{JobId: "job", Piece: []byte{1}},
	&pb.CreateJobRequest{Y: []float64{1, 2}, Covariates: []*pb.Covariate{{Name: "age", Values: []float64{3}}}, Options: &pb.Options{K: new(int32(0))}},
}

func encode(t testing.TB, m proto.Message) []byte {
	data, err := proto.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func delimited(number protowire.Number, payload []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), payload)
}

func FuzzCodecAgreesWithStock(f *testing.F) {
	for _, a := range requests {
		whole := encode(f, a)
		f.Add(whole)
		f.Add(whole[:len(whole)-1])
		for _, b := range requests {
			f.Add(slices.Concat(whole, encode(f, b)))
		}
	}
	f.Add(delimited(blockField, slices.Concat(delimited(dataField, []byte{1}), delimited(dataField, nil), delimited(5, []byte{0xff}))))
	f.Add([]byte{0x7b, 0x1a, 0x00, 0x7c}) // a block inside an unknown group
	stock := encoding.GetCodecV2(stockcodec.Name)

	f.Fuzz(func(t *testing.T, data []byte) {
		if offset := dataOffset(data); offset < 0 || offset > len(data) {
			t.Fatalf("data offset %d in %d bytes", offset, len(data))
		}
		frames := mem.BufferSlice{mem.SliceBuffer(data[:len(data)/2]), mem.SliceBuffer(data[len(data)/2:])}
		for _, kind := range requests {
			fresh := func() proto.Message { return kind.ProtoReflect().New().Interface() }
			want, copied, inPlace, known := fresh(), fresh(), proto.Clone(kind), fresh()
			refused := stock.Unmarshal(frames, want) != nil
			if (Codec{}.Unmarshal(frames, copied) != nil) != refused || (Decode(data, inPlace) != nil) != refused {
				t.Fatalf("%T: the stock codec refuses: %v, and ours differs", kind, refused)
			}
			if DecodedBytes(data, kind.ProtoReflect().Descriptor()) < 0 {
				t.Fatal("negative size")
			}
			if refused {
				continue
			}
			if err := (proto.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(data, known); err != nil {
				t.Fatal(err)
			}
			if !proto.Equal(copied, want) || !proto.Equal(inPlace, known) {
				t.Fatalf("got %v and %v, want %v", copied, inPlace, want)
			}
			ours, err := Codec{}.Marshal(want)
			if err != nil || !bytes.Equal(ours.Materialize(), encode(t, want)) {
				t.Fatalf("%v encodes differently: %v", want, err)
			}
			ours.Free()
		}
	})
}

func TestDecodeSharesBlockData(t *testing.T) {
	data := encode(t, requests[0])
	var req pb.PushRequest
	if err := Decode(data, &req); err != nil {
		t.Fatal(err)
	}
	if &req.Block.Data[0] != &data[dataOffset(data[:40])] {
		t.Error("the data was copied, or is not where its head says")
	}
	clear(data)
	if req.JobId != "job" || req.Block.Names[1] != "é" {
		t.Error("text must outlive the buffer")
	}
}

func TestDecodedBytesBoundsWhatIsKept(t *testing.T) {
	const many = 50_000
	for name, c := range map[string]struct {
		data    []byte
		message proto.Message
	}{
		"empty names":      {delimited(blockField, bytes.Repeat(delimited(5, nil), many)), &pb.PushRequest{}},
		"long names":       {delimited(blockField, bytes.Repeat(delimited(5, make([]byte, 33)), many)), &pb.PushRequest{}},
		"empty variants":   {delimited(blockField, bytes.Repeat(delimited(6, nil), many)), &pb.PushRequest{}},
		"empty covariates": {bytes.Repeat(delimited(2, nil), many), &pb.CreateJobRequest{}},
		"packed response":  {delimited(1, make([]byte, 8*many)), &pb.CreateJobRequest{}},
	} {
		bound, before := DecodedBytes(c.data, c.message.ProtoReflect().Descriptor()), liveBytes()
		if err := Decode(c.data, c.message); err != nil {
			t.Fatal(err)
		}
		if kept := liveBytes() - before; kept > bound || bound > 5*kept {
			t.Errorf("%s keep %d bytes, bounded by %d", name, kept, bound)
		}
		runtime.KeepAlive(c)
	}
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestBuffersWasteAtMostAQuarter(t *testing.T) {
	capacities := map[int]int{}
	for size := smallestBuffer; size < 1<<30; size += size/37 + 1 {
		class, capacity := classOf(size)
		if known, ok := capacities[class]; capacity < size || capacity > size+size/4 || ok && known != capacity {
			t.Fatalf("size %d has class %d of capacity %d", size, class, capacity)
		}
		capacities[class] = capacity
	}
}
