package server

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

func parse(args string, environment map[string]string) (*settings, error) {
	s, err := parseSettings(strings.Fields(args), func(name string) (string, bool) {
		value, set := environment[name]
		return value, set
	}, io.Discard)
	if err != nil {
		return nil, err
	}
	return s, s.check()
}

func TestFlagsOutrankTheEnvironment(t *testing.T) {
	s, err := parse("--max-k 7", map[string]string{"SCREEND_MAX_K": "nonsense", "SCREEND_MAX_MEMORY": "1.5GiB", "SCREEND_JOB_TIMEOUT": "2h"})
	if err != nil || s.MaxK != 7 || s.MaxMemory != 3<<29 || s.JobTimeout != 2*time.Hour {
		t.Errorf("got %+v, %v", s, err)
	}
	if _, err := parse("", map[string]string{"SCREEND_MAX_K": "nonsense"}); err == nil || !strings.Contains(err.Error(), "SCREEND_MAX_K") {
		t.Errorf("got %v", err)
	}
}

func TestWrongCalls(t *testing.T) {
	for args, want := range map[string]string{
		"data.csv": "screenctl run", "--nope": "--help", "--max-memory 512": "write a unit", "--max-memory lots": "512MiB",
		"--max-jobs 0": "--max-jobs", "--log-format xml": "text or json", "--log-level loud": "--log-level",
		"--tls-cert c": "--tls-key", "--tls-client-ca c": "needs TLS", "--max-memory 128MiB --max-streams 9999": "--max-streams",
	} {
		if _, err := parse(args, nil); fault.ReasonOf(err) != fault.InvalidOption || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", args, err)
		}
	}
}

func TestAnEmptyGuardIsRefused(t *testing.T) {
	for flag, variable := range map[string]string{
		"--state-dir": "SCREEND_STATE_DIR", "--token-file": "SCREEND_TOKEN_FILE",
		"--tls-cert": "SCREEND_TLS_CERT", "--tls-key": "SCREEND_TLS_KEY", "--tls-client-ca": "SCREEND_TLS_CLIENT_CA",
	} {
		if _, err := parse(flag+"=", nil); err == nil || !strings.Contains(err.Error(), flag+" is empty") {
			t.Errorf("%s: %v", flag, err)
		}
		if _, err := parse("", map[string]string{variable: ""}); err == nil || !strings.Contains(err.Error(), variable+" is empty") {
			t.Errorf("%s: %v", variable, err)
		}
	}
	s, err := parse("--metrics-listen= --token-file=f", map[string]string{"SCREEND_METRICS_LISTEN": "d", "SCREEND_TOKEN_FILE": "", "SCREEND_VERSION": "1"})
	if err != nil || s.MetricsListen != "" || s.version {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestExposureTakesEncryptionAndAuthentication(t *testing.T) {
	tokens, encrypted, mutual := make([]token, 1), &tls.Config{}, &tls.Config{ClientCAs: x509.NewCertPool()}
	for i, c := range []struct {
		access
		allowed bool
	}{
		{access{}, false}, {access{tokens: tokens}, false}, {access{tls: encrypted}, false},
		{access{tls: encrypted, tokens: tokens}, true}, {access{tls: mutual}, true}, {access{insecure: true}, true},
	} {
		if err := c.checkExposure(wire.Address{Network: "tcp", Place: ":7411"}); (err == nil) != c.allowed {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestEveryPlanLeavesRoomForWork(t *testing.T) {
	config := DefaultConfig()
	for memory := leastMemory; memory < 1<<42; memory += memory / 3 {
		for streams := 1; streams < 1<<24; streams *= 2 {
			config.MaxMemory, config.MaxStreams = memory, streams
			if work := planMemory(config.Limits).work; config.check() == nil && work < int64(memory)/8 {
				t.Fatalf("%v with %d streams leaves %d bytes", memory, streams, work)
			}
		}
	}
}

func TestEveryFlagIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/operations.md")
	if err != nil {
		t.Fatal(err)
	}
	new(settings).flags().VisitAll(func(flag *pflag.Flag) {
		if !strings.Contains(string(page), "| `--"+flag.Name+"`") {
			t.Errorf("--%s has no row", flag.Name)
		}
	})
}

func TestTheFirstReleasesFlagsStillWork(t *testing.T) {
	const flags = `--listen=a:1 --state-dir=d --metrics-listen=a:2 --tls-cert=c --tls-key=k --tls-client-ca=a --token-file=t --insecure
		--max-memory=1GiB --max-message-size=1MB --max-jobs=1 --max-streams=1 --max-samples=1 --max-k=1 --max-covariates=1 --max-name-length=1
		--job-timeout=1h --stall-timeout=1m --stop-timeout=1s --log-level=warn --log-format=json --exit-with-stdin --version`
	if _, err := parse(flags, nil); err != nil {
		t.Error(err)
	}
}
