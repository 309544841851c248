// Package safety tests that no client can bring the server down: it goes past
// every limit of a real process whose memory is capped, while another client
// keeps asking. It is memdb's own, not a supported API.
package safety
