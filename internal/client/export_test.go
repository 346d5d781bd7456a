package client

func (c *Client) SetCallBytes(bytes int) { c.callBytes = bytes }
