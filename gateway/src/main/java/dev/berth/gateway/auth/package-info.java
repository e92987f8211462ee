/** Who sent a request: access keys, AWS Signature Version 4, and HTTP Basic. */
@NullMarked
package dev.berth.gateway.auth;

import org.jspecify.annotations.NullMarked;
