package spool

import "encoding/binary"

// namesInGroup is how many names share an entry in the index.
const namesInGroup = 2048

// Names is a list of any length. The zero value is empty and ready. One goroutine
// appends; after that, any number may read.
type Names struct {
	store Store
	ends  []int64 // where each stored group ends
	group []byte  // the last names, each after its length
	count int64
}

// Append adds a name to the end of the list.
func (n *Names) Append(name string) error {
	n.group = append(binary.AppendUvarint(n.group, uint64(len(name))), name...)
	n.count++
	if n.count%namesInGroup != 0 {
		return nil
	}
	offset, err := n.store.Append(n.group)
	n.ends, n.group = append(n.ends, offset+int64(len(n.group))), n.group[:0]
	return err
}

// Len is the number of names.
func (n *Names) Len() int64 { return n.count }

// Slice returns `count` names from `first` on, which the caller may keep.
func (n *Names) Slice(first int64, count int) ([]string, error) {
	names := make([]string, 0, count)
	skip := first % namesInGroup
	for g := int(first / namesInGroup); len(names) < count && g <= len(n.ends); g++ {
		group, err := n.readGroup(g)
		if err != nil {
			return nil, err
		}
		for ; len(group) > 0 && len(names) < count; skip-- {
			length, start := binary.Uvarint(group)
			end := start + int(length)
			if skip <= 0 {
				names = append(names, string(group[start:end]))
			}
			group = group[end:]
		}
	}
	return names, nil
}

func (n *Names) readGroup(g int) ([]byte, error) {
	if g == len(n.ends) {
		return n.group, nil
	}
	var start int64
	if g > 0 {
		start = n.ends[g-1]
	}
	group := make([]byte, n.ends[g]-start)
	return group, n.store.ReadAt(group, start)
}

// Close frees the names. It may be called more than once, and on nil.
func (n *Names) Close() error {
	if n == nil {
		return nil
	}
	return n.store.Close()
}
