package text

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/format/source"
)

// stream is a file's raw bytes. It reports progress and stops with its context.
type stream struct {
	ctx         context.Context
	from        io.Reader
	done, total int64
	progress    func(done, total int64)
	release     func()
}

func openStream(ctx context.Context, request source.Request) (*stream, error) {
	file, release := os.Stdin, func() {}
	if request.Path != "-" {
		var err error
		if file, err = os.Open(request.Path); err != nil {
			return nil, unreadable(request.Path, err)
		}
		release = func() { file.Close() }
	}
	s := &stream{ctx: ctx, from: file, progress: request.Progress, release: release}
	switch info, err := file.Stat(); {
	case err == nil && info.IsDir():
		release()
		return nil, fault.New(fault.InvalidData, "%q is a folder; name a file in it", request.Path)
	case err == nil && info.Mode().IsRegular():
		s.total = info.Size()
	default:
		s.detach()
	}
	return s, nil
}

func unreadable(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fault.New(fault.InvalidData, "cannot read %q: %v", path, err)
}

// detach moves the reading to a goroutine, so that a silent pipe cannot hold up Ctrl-C.
func (s *stream) detach() {
	from, release := s.from, s.release
	r, w := io.Pipe()
	go func() {
		_, err := io.CopyBuffer(w, struct{ io.Reader }{from}, make([]byte, 256<<10))
		w.CloseWithError(err)
	}()
	stop := context.AfterFunc(s.ctx, func() { w.CloseWithError(s.ctx.Err()) })
	s.from = r
	s.release = func() {
		stop()
		r.Close()
		release()
	}
}

func (s *stream) Read(data []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := s.from.Read(data)
	s.done += int64(n)
	if s.progress != nil && n > 0 {
		s.progress(s.done, s.total)
	}
	return n, err
}

func (s *stream) Close() { s.release() }
