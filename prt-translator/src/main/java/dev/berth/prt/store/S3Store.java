package dev.berth.prt.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.prt.s3.Element;
import dev.berth.prt.s3.S3Http;
import dev.berth.prt.s3.S3Reply;
import dev.berth.prt.s3.S3Request;
import dev.berth.prt.s3.Signer;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A store under a prefix of an S3 bucket. It tries each request once. */
final class S3Store implements ObjectStore {
  private static final Duration STALL_LIMIT = Duration.ofSeconds(20);

  /** A page of a listing is far shorter, even if all its keys are as long as S3 allows. */
  private static final int MAX_XML_BYTES = 16 << 20;

  private final S3Address address;
  private final S3Http http;
  private final S3Errors errors;
  private final RequestPool pool;

  S3Store(S3Address address, Supplier<Signer.Credentials> credentials, Duration stallLimit) {
    this.address = address;
    http = S3Setup.connect(address, credentials, stallLimit);
    errors = new S3Errors(address, http::hasAnswered);
    pool = new RequestPool(address.toString(), errors);
  }

  /** Declared as the interface, so that verifying a caller does not load this class and the SDK. */
  static ObjectStore open(S3Address given, @Nullable String accessKey, @Nullable String secretKey) {
    S3Address address = S3Setup.withConfiguredEndpoint(given);
    return new S3Store(address, S3Setup.credentials(address, accessKey, secretKey), STALL_LIMIT);
  }

  @Override
  public CompletableFuture<Void> put(String key, List<byte[]> parts) {
    S3Request put = upload(key, List.copyOf(parts));
    return pool.submit(
        Request.Put.of(key, parts),
        () -> {
          call(put);
          return null;
        });
  }

  @Override
  public CompletableFuture<Boolean> putIfAbsent(String key, byte[] content) {
    return pool.submit(
        new Request.Put(key, content.length),
        () -> {
          try {
            call(upload(key, List.of(content)).withHeader("if-none-match", "*"));
            return true;
          } catch (S3Refusal refusal) {
            if (refusal.status == 412) {
              return false;
            }
            throw refusal;
          }
        });
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return pool.submit(
        new Request.Get(key), () -> download(onObject("GET", key), S3Download::whole));
  }

  @Override
  public CompletableFuture<Optional<byte[]>> get(String key, long offset, int length) {
    String range = "bytes=" + offset + "-" + (offset + length - 1);
    return pool.submit(
        new Request.GetRange(key, offset, length),
        () ->
            download(
                onObject("GET", key).withHeader("range", range),
                download -> download.range(offset, length)));
  }

  @Override
  public CompletableFuture<List<Listed>> list(String prefix, String after, int limit) {
    return pool.submit(
        new Request.Listing(prefix, after, limit),
        () -> {
          S3Listing listing = new S3Listing(address.prefix(), prefix, after, limit, errors);
          while (!listing.isComplete()) {
            listing.add(call(listing.nextRequest()));
          }
          return listing.objects();
        });
  }

  @Override
  public CompletableFuture<Void> delete(List<String> keys) {
    Request.Delete request = new Request.Delete(keys);
    return pool.submit(
        request,
        () -> {
          if (!request.keys().isEmpty()) {
            deleteBatch(request.keys());
          }
          return null;
        });
  }

  /** A batch must have a checksum, and older stores know only MD5. */
  private void deleteBatch(List<String> keys) throws IOException, NoSuchAlgorithmException {
    String prefix =
        address.prefix().replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
    StringBuilder xml =
        new StringBuilder("<Delete xmlns=\"http://s3.amazonaws.com/doc/2006-03-01/\">");
    keys.forEach(key -> xml.append("<Object><Key>" + prefix + key + "</Key></Object>"));
    byte[] body = xml.append("<Quiet>true</Quiet></Delete>").toString().getBytes(UTF_8);
    byte[] md5 = MessageDigest.getInstance("MD5").digest(body);
    Element result =
        call(
            new S3Request("POST", "")
                .withQuery("delete", "")
                .withHeader("content-md5", Base64.getEncoder().encodeToString(md5))
                .withHeader("content-type", "application/xml")
                .withBody(List.of(body)));
    for (Element error : result.all("Error")) {
      S3Refusal refusal = S3Refusal.within(error);
      if (!refusal.isMissingKey()) {
        throw refusal;
      }
    }
  }

  private S3Request onObject(String method, String key) {
    return new S3Request(method, "/" + address.prefix() + key);
  }

  private S3Request upload(String key, List<byte[]> parts) {
    return onObject("PUT", key)
        .withHeader("content-type", "application/octet-stream")
        .withBody(parts);
  }

  private Optional<byte[]> download(S3Request get, S3Download.Reading reading) throws IOException {
    try (S3Reply reply = http.send(get)) {
      if (reply.isSuccess()) {
        return Optional.of(reading.read(new S3Download(reply, errors)));
      }
      S3Refusal refusal = S3Refusal.of(reply);
      if (refusal.status == 416 && get.headers().containsKey("range")) {
        return Optional.of(new byte[0]);
      }
      if (refusal.isMissingKey()) {
        return Optional.empty();
      }
      throw refusal;
    }
  }

  /** S3 may find that it fails only after it has sent the status. */
  private Element call(S3Request request) throws IOException {
    try (S3Reply reply = http.send(request)) {
      if (!reply.isSuccess()) {
        throw S3Refusal.of(reply);
      }
      Element root =
          Element.parse(reply.atMost(MAX_XML_BYTES))
              .orElseThrow(() -> new IOException("the reply's XML is broken"));
      if (root.name().equals("Error")) {
        throw S3Refusal.within(root);
      }
      return root;
    }
  }

  @Override
  public String location() {
    return address.toString();
  }

  @Override
  public void close() {
    pool.close();
    http.close();
  }
}
