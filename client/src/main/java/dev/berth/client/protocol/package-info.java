/**
 * What a client asks of a directory's leader, and what it hears back. Every message is a record
 * that {@link dev.berth.client.protocol.Wire} can serialize; a local call only skips that.
 */
@NullMarked
package dev.berth.client.protocol;

import org.jspecify.annotations.NullMarked;
