"""The generated messages (screend_pb2) and stubs (screend_pb2_grpc) of the gRPC API."""
