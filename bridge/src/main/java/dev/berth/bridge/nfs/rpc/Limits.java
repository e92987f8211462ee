package dev.berth.bridge.nfs.rpc;

import java.time.Duration;

/**
 * What clients may ask of a server.
 *
 * @param recordBytes the largest call; a larger one ends its connection
 * @param connections how many may be open; one more ends the one that has been quiet the longest
 * @param patience how long a client may take to send one call or to receive one reply
 */
public record Limits(int recordBytes, int connections, Duration patience) {}
