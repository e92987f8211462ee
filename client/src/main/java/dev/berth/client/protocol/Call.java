package dev.berth.client.protocol;

import dev.berth.client.Credentials;

/**
 * A request with its sender.
 *
 * @param node the sending process
 * @param number with {@code node}, the request's id. A retry has the same one.
 */
public record Call(long node, long number, Credentials caller, Request<?> request) {}
