package digest

import "testing"

// Stored files hold these digests. They were worked out with another SHA-256.
func TestDigestIsFrozen(t *testing.T) {
	d := New("kind")
	d.Uint(1 << 63)
	d.Int(-2)
	d.Float(0.1)
	d.Text("odd") // puts the later words across the buffer's edge
	if got := d.String(); got != "192c645d431f064309beee4efc2d13d3" {
		t.Errorf("the digest is %s", got)
	}
	for i := range 2000 {
		d.Int(i)
	}
	if got := d.String(); got != "07d1cfee6482fc11eb79ab31d5546897" {
		t.Errorf("the longer digest is %s", got)
	}
}
