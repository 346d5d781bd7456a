package store

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/zeebo/xxh3"
)

// manifest vouches for all of a file's records at once: a changed, lost, stale or
// extra record spoils the sum, and a transaction updates it from its own changes alone.
type manifest struct {
	Version uint64
	Created int64 // nanoseconds since 1970 UTC
	Records uint64
	Sum     uint64
}

func hashOf(key, value []byte) uint64 { return xxh3.HashSeed(value, xxh3.Hash(key)) }

func (m *manifest) add(key, value []byte) {
	m.Records++
	m.Sum += hashOf(key, value)
}

func (m *manifest) remove(key, value []byte) {
	m.Records--
	m.Sum -= hashOf(key, value)
}

// seal keeps one job from passing for another.
func seal(words []byte, f *File) uint64 {
	if binary.LittleEndian.Uint64(words) == 1 {
		return hashOf([]byte(f.name()), words)
	}
	return hashOf([]byte(f.ID), words)
}

func (m manifest) encode(f *File) []byte {
	var data []byte
	for _, word := range []uint64{m.Version, uint64(m.Created), m.Records, m.Sum} {
		data = binary.LittleEndian.AppendUint64(data, word)
	}
	return binary.LittleEndian.AppendUint64(data, seal(data, f))
}

func decodeManifest(data []byte, f *File) (m manifest, err error) {
	end := len(data) - 8
	if end < 8 || binary.LittleEndian.Uint64(data[end:]) != seal(data[:end], f) {
		return m, errors.New("its manifest is missing, changed or that of another job")
	}
	if found := binary.LittleEndian.Uint64(data); found < 1 || found > version {
		return m, fmt.Errorf("it has format %d, and this screend reads up to %d", found, version)
	}
	_, err = binary.Decode(data[:end], binary.LittleEndian, &m)
	return m, err
}
