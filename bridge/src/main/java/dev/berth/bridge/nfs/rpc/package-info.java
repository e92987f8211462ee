/**
 * ONC RPC over TCP (RFC 5531) and its encoding, XDR (RFC 4506). It knows nothing of files. A call
 * goes from {@code Connection} through {@code Dispatcher} to a {@code Program}.
 */
@NullMarked
package dev.berth.bridge.nfs.rpc;

import org.jspecify.annotations.NullMarked;
