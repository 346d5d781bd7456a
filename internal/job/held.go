package job

import (
	"google.golang.org/protobuf/proto"

	pb "github.com/screend/screend/gen/screend/v1"
	"github.com/screend/screend/internal/topk"
)

// Held is the bytes that the job has now, and the part of them that its query alone would keep. It must not be done.
func (j *Job) Held() (all, query int64) {
	const rangeBytes, rivalBytes = 16, 32
	p, s, q := j.problem, j.state, j.state.Query
	query = p.fixedBytes(p.request) + queryBytes(p.Samples(), len(q.Vectors), len(q.Bands)*len(q.Limits), len(q.Limits)+len(q.Races))
	all = query + columnBytes(s.Held) + rangeBytes*int64(len(s.census.Seen)+len(j.summary.Seen))
	for _, board := range j.summary.Boards {
		all += columnBytes(board.Best)
	}
	for _, rivals := range j.summary.Rivals {
		all += rivalBytes * int64(cap(rivals))
	}
	laws, _ := p.family.Memory(p.Samples(), p.Rank(), len(s.findings), 1)
	all += laws
	for _, f := range s.findings {
		all += labelBytes(f.Label, f.duplicates, f.variant)
	}
	return all, query
}

func columnBytes(contenders []*topk.Contender) (bytes int64) {
	for _, c := range contenders {
		bytes += int64(cap(c.Column.Data)+cap(c.Column.Rows)) + labelBytes(c.Label, c.Duplicates, c.Variant)
	}
	return bytes
}

// labelBytes includes the struct that has the labels.
func labelBytes(own topk.Label, duplicates []topk.Label, variant *pb.Variant) int64 {
	const structBytes, duplicateBytes, variantBytes = 256, 32, 128
	bytes := structBytes + len(own.Name)
	for _, twin := range duplicates {
		bytes += duplicateBytes + len(twin.Name)
	}
	if variant != nil {
		bytes += variantBytes + proto.Size(variant)
	}
	return int64(bytes)
}
