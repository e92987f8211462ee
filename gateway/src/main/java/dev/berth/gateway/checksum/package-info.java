/** The checksums that S3 clients send with their data, and how those of parts add up. */
@NullMarked
package dev.berth.gateway.checksum;

import org.jspecify.annotations.NullMarked;
