package server

import (
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/screend/screend/internal/wire"
)

// SendMsg returns only once gRPC has let go of the reply, so that whatever the call has reserved covers it.
func (c *call) SendMsg(m any) (err error) {
	message := m.(proto.Message)
	data := []byte(message.ProtoReflect().GetUnknown()) // a reply that is encoded already has nothing else
	if len(data) == 0 {
		if data, err = proto.Marshal(message); err != nil {
			return err
		}
	}
	loan := wire.Lend(data)
	c.sending.Store(true)
	defer c.sending.Store(false)
	c.watch()
	defer c.watchdog.Stop()
	if err := c.ServerStream.SendMsg(loan); err != nil {
		return err
	}
	for range loan.Owed {
		select {
		case <-loan.Returned:
			c.watch()
		case <-c.transport.Done():
			return status.FromContextError(c.transport.Err()).Err()
		}
	}
	return nil
}
