package dev.berth.cli.bench;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.VolumeOptions;
import dev.berth.prt.s3.S3Http;
import dev.berth.prt.s3.S3Reply;
import dev.berth.prt.s3.S3Request;
import dev.berth.prt.s3.Server;
import dev.berth.prt.s3.Signer;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Path-style requests to one S3 endpoint, past any proxy. A failure is never tried again. */
final class S3Endpoint implements AutoCloseable {
  private static final int MAX_ERROR_BYTES = 300;

  private final URI address;
  private final S3Http http;

  S3Endpoint(URI address, String region, VolumeOptions.StoreKeys keys) {
    Signer.Credentials credentials =
        new Signer.Credentials(keys.accessKey(), keys.secretKey(), Optional.empty());
    this.address = address;
    this.http =
        new S3Http(
            new Server(address, Optional.empty()),
            new Signer(() -> credentials, region, "s3"),
            Duration.ofMinutes(1));
  }

  /** Here and below, a path is a bucket, or a bucket and a key. */
  void put(String path, byte[] body) {
    send(new S3Request("PUT", "/" + path).withBody(List.of(body)), MAX_ERROR_BYTES);
  }

  byte[] get(String path, int maxBytes) {
    return send(new S3Request("GET", "/" + path), maxBytes);
  }

  void delete(String path) {
    send(new S3Request("DELETE", "/" + path), MAX_ERROR_BYTES);
  }

  private byte[] send(S3Request request, int maxBytes) {
    try (S3Reply reply = http.send(request)) {
      if (!reply.isSuccess()) {
        Bytes reason = Bytes.of(reply.atMost(MAX_ERROR_BYTES));
        throw new BerthException(
            Errno.EIO, describe(request) + " answered " + reply.status() + " " + reason);
      }
      return reply.atMost(maxBytes);
    } catch (IOException e) {
      throw new BerthException(Errno.EIO, describe(request) + " failed: " + e.getMessage(), e);
    }
  }

  private String describe(S3Request request) {
    return request.method() + " " + request.path() + " at " + address;
  }

  @Override
  public void close() {
    http.close();
  }
}
