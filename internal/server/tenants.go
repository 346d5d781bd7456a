package server

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/screend/screend/internal/fault"
	"github.com/screend/screend/internal/wire"
)

// Owners are part of the stored format. A token without a tenant has a bare hash.
const (
	anyone            = "anyone" // on a server that cannot tell its callers apart
	tenantPrefix      = "tenant-"
	certificatePrefix = "certificate-"
)

func ownerName(hash [sha256.Size]byte) string { return hex.EncodeToString(hash[:16]) }

const leastTenantMemory Size = 32 * mebibyte

// tenant is whoever owns jobs. It never changes: a reload makes new ones.
type tenant struct {
	owner string
	// formerly is the owner that the first release took a certificate for, which others may share.
	formerly string

	maxJobs   int  // 0 for no limit
	maxMemory Size // likewise
	// With maxMemory, the tenant has this fraction of each of the server's shares.
	fraction float64
	shares   *shares
}

// token is kept only as a hash.
type token struct {
	hash   [sha256.Size]byte
	tenant *tenant
}

// readTokens joins the lines that name one tenant.
func readTokens(path string) ([]token, error) {
	lines, err := wire.ReadTokens(path)
	if err != nil {
		return nil, err
	}
	var tokens []token
	tenants, owners := map[string]*tenant{}, map[string]string{}
	for _, line := range lines {
		hash := sha256.Sum256([]byte(line.Token))
		stated := &tenant{owner: ownerName(hash)}
		err := stated.parse(line.Settings)
		tenants[stated.owner] = cmp.Or(tenants[stated.owner], stated)
		owners[line.Token] = cmp.Or(owners[line.Token], stated.owner)
		switch {
		case err != nil:
		case new(tenant).parse([]string{line.Token}) == nil: // which anybody could guess
			err = errors.New("it lacks its token; put that before the settings")
		case owners[line.Token] != stated.owner:
			err = errors.New("an earlier line gives its token to another tenant; keep one of them")
		default:
			err = tenants[stated.owner].join(stated)
		}
		if err != nil {
			return nil, fault.New(fault.InvalidOption, "line %d of %q: %v", line.Number, path, err)
		}
		tokens = append(tokens, token{hash, tenants[stated.owner]})
	}
	return tokens, nil
}

// A name is part of a file's name, on systems that ignore case too.
var tenantName = regexp.MustCompile(`^[a-z0-9_-]{1,64}$`)

// parse never shows a word, which may be half of a token.
func (t *tenant) parse(settings []string) (err error) {
	seen := map[string]bool{}
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		if seen[key] {
			return errors.New("it has a setting twice; keep one")
		}
		switch seen[key] = true; key {
		case "tenant":
			if t.owner = tenantPrefix + value; !tenantName.MatchString(value) {
				return errors.New("a tenant's name takes 1 to 64 lower-case letters, digits, hyphens and underscores")
			}
		case "max-jobs":
			if t.maxJobs, err = strconv.Atoi(value); err != nil || t.maxJobs < 1 {
				return errors.New("max-jobs takes a whole number above zero")
			}
		case "max-memory":
			if t.maxMemory.Set(value) != nil || t.maxMemory < leastTenantMemory {
				return errors.New("max-memory takes a size of at least " + leastTenantMemory.String() + ", such as 2GiB")
			}
		default:
			return errors.New("a token has no spaces, and only tenant=NAME, max-jobs=N and max-memory=SIZE may follow it")
		}
	}
	return nil
}

// join takes over the limits of another line for the same tenant.
func (t *tenant) join(line *tenant) error {
	t.maxJobs, t.maxMemory = cmp.Or(t.maxJobs, line.maxJobs), cmp.Or(t.maxMemory, line.maxMemory)
	if t.maxJobs != cmp.Or(line.maxJobs, t.maxJobs) || t.maxMemory != cmp.Or(line.maxMemory, t.maxMemory) {
		return errors.New("an earlier line gives its tenant other limits; state them once")
	}
	return nil
}
