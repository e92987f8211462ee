/**
 * HTTP as both APIs need it: requests, replies, ranges, preconditions and refusals. Nothing outside
 * this package reads from a connection or writes to one.
 */
@NullMarked
package dev.berth.gateway.http;

import org.jspecify.annotations.NullMarked;
