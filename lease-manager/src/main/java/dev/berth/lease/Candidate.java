package dev.berth.lease;

import java.time.Duration;

/**
 * A process that manages a volume's leases, or wants to.
 *
 * @param node a random number that is this process's alone
 * @param description says to a person which process it is
 * @param period its lease period, which is how long it may take to answer a challenge
 */
public record Candidate(long node, String description, Duration period) {}
