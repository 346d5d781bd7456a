package cli

import (
	"context"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/screend/screend/internal/kernel"
	"github.com/screend/screend/internal/wire"
)

func (c *console) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the release, the platform and the kernel in use", Args: needs(0, 0),
		RunE: c.action(func(context.Context, []string) error {
			_, err := fmt.Fprintf(c.out, "screenctl %s (%s %s/%s, %s kernel)\n", wire.Release, runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Name())
			return err
		}),
	}
}
