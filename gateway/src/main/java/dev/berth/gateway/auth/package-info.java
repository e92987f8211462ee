/** Who sent a request: access keys, AWS signatures, and HTTP Basic. */
@NullMarked
package dev.berth.gateway.auth;

import org.jspecify.annotations.NullMarked;
