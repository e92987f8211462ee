package dev.berth.prt.store;

import dev.berth.Bytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.SequenceInputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.EncodingType;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Error;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;

/** A store under a prefix of an S3 bucket. It tries each request once. */
final class S3Store implements ObjectStore {
  private static final Duration STALL_LIMIT = Duration.ofSeconds(20);

  private final S3Address address;
  private final S3Transport transport;
  private final S3Client client;
  private final S3Errors errors;
  private final RequestPool pool;

  S3Store(S3Address address, AwsCredentialsProvider credentials, Duration stallLimit) {
    this.address = address;
    transport = new S3Transport(address, stallLimit);
    client = S3Setup.client(address, credentials, transport);
    errors = new S3Errors(address, transport::hasAnswered);
    pool = new RequestPool(address.toString(), errors);
  }

  /** Declared as the interface, so that verifying a caller does not load this class and the SDK. */
  static ObjectStore open(S3Address given, @Nullable String accessKey, @Nullable String secretKey) {
    S3Address address = S3Setup.withConfiguredEndpoint(given);
    return new S3Store(address, S3Setup.credentials(address, accessKey, secretKey), STALL_LIMIT);
  }

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> parts) {
    List<byte[]> content = List.copyOf(parts);
    Request.Put request = Request.Put.of(key, content);
    return pool.submit(
        request,
        () -> {
          upload(request, content, PutObjectRequest.builder());
          return null;
        });
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    Request.Put request = new Request.Put(key, content.length);
    return pool.submit(
        request,
        () -> {
          try {
            upload(request, List.of(content), PutObjectRequest.builder().ifNoneMatch("*"));
            return true;
          } catch (S3Exception e) {
            if (e.statusCode() == 412) {
              return false;
            }
            throw e;
          }
        });
  }

  private void upload(Request.Put request, List<byte[]> parts, PutObjectRequest.Builder put) {
    client.putObject(
        put.bucket(address.bucket()).key(address.prefix() + request.key()).build(),
        RequestBody.fromContentProvider(
            () ->
                new SequenceInputStream(
                    Collections.enumeration(
                        parts.stream().map(ByteArrayInputStream::new).toList())),
            request.sizeBytes(),
            "application/octet-stream"));
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return pool.submit(
        new Request.Get(key),
        () -> {
          try (S3Download download = download(key, GetObjectRequest.builder())) {
            return Optional.of(download.whole());
          } catch (NoSuchKeyException e) {
            return Optional.empty();
          }
        });
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    return pool.submit(new Request.GetRange(key, offset, length), () -> read(key, offset, length));
  }

  private Optional<byte[]> read(String key, long offset, int length) throws IOException {
    String range = "bytes=" + offset + "-" + (offset + length - 1);
    try (S3Download download = download(key, GetObjectRequest.builder().range(range))) {
      return Optional.of(download.range(offset, length));
    } catch (NoSuchKeyException e) {
      return Optional.empty();
    } catch (S3Exception e) {
      if (e.statusCode() == 416) {
        return Optional.of(new byte[0]);
      }
      throw e;
    }
  }

  private S3Download download(String key, GetObjectRequest.Builder get) {
    return new S3Download(
        client.getObject(get.bucket(address.bucket()).key(address.prefix() + key).build()), errors);
  }

  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    return pool.submit(
        new Request.Listing(prefix, after, limit),
        () -> listPages(address.prefix() + prefix, address.prefix() + after, limit));
  }

  /**
   * S3 may end a page early, even with no key in it. Starting after the bare prefix also skips the
   * empty object by which consoles show a folder.
   */
  private List<Listed> listPages(String prefix, String after, int limit) {
    ListObjectsV2Request.Builder request =
        ListObjectsV2Request.builder()
            .bucket(address.bucket())
            .prefix(prefix)
            .startAfter(after.isEmpty() ? null : after)
            // XML cannot hold every foreign key unencoded. But Ceph repeats the arguments as they
            // came, and a percent sign in them would break the SDK's decoding.
            .encodingType((prefix + after).contains("%") ? null : EncodingType.URL);
    List<Listed> found = new ArrayList<>();
    Bytes previous = Bytes.utf8(after);
    for (String token = null; ; ) {
      ListObjectsV2Response page =
          client.listObjectsV2(
              request.continuationToken(token).maxKeys(limit - found.size()).build());
      // The SDK reads any XML, or none, as a listing without keys.
      if (page.isTruncated() == null) {
        throw errors.unsupported("answers a LIST with something that is no listing");
      }
      for (S3Object object : page.contents()) {
        Bytes key = Bytes.utf8(object.key());
        if (key.compareTo(previous) <= 0 || !object.key().startsWith(prefix)) {
          throw errors.unsupported("lists keys out of order");
        }
        previous = key;
        found.add(
            new Listed(
                object.key().substring(address.prefix().length()),
                object.size(),
                Objects.requireNonNullElse(object.lastModified(), Instant.EPOCH)));
      }
      if (found.size() >= limit || !page.isTruncated()) {
        return found.stream().limit(limit).toList();
      }
      if (page.nextContinuationToken() == null || page.nextContinuationToken().equals(token)) {
        throw errors.unsupported("cuts a listing short with no way to go on");
      }
      token = page.nextContinuationToken();
    }
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    Request.Delete request = new Request.Delete(keys);
    return pool.submit(
        request,
        () -> {
          if (!request.keys().isEmpty()) {
            deleteBatch(request);
          }
          return null;
        });
  }

  private void deleteBatch(Request.Delete request) {
    List<ObjectIdentifier> objects =
        request.keys().stream()
            .map(key -> ObjectIdentifier.builder().key(address.prefix() + key).build())
            .toList();
    List<S3Error> failures =
        client
            .deleteObjects(
                batch -> batch.bucket(address.bucket()).delete(d -> d.objects(objects).quiet(true)))
            .errors();
    for (S3Error failure : failures) {
      if (!"NoSuchKey".equals(failure.code())) {
        throw errors.refused(request, S3Errors.Refusal.of(failure));
      }
    }
  }

  @Override
  public String location() {
    return address.toString();
  }

  @Override
  public void close() {
    pool.close();
    client.close();
    transport.close();
  }
}
