package dev.berth.gateway.auth;

import dev.berth.client.Credentials;

/**
 * Who sent a request, and what they vouched for.
 *
 * @param credentials whose permissions apply in the file system
 * @param seal what the body must still be checked against
 */
public record Caller(String keyId, Credentials credentials, Seal seal) {}
