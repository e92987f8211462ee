package dev.berth.prt.store;

import static com.github.tomakehurst.wiremock.client.WireMock.aResponse;
import static com.github.tomakehurst.wiremock.client.WireMock.any;
import static com.github.tomakehurst.wiremock.client.WireMock.anyRequestedFor;
import static com.github.tomakehurst.wiremock.client.WireMock.anyUrl;
import static com.github.tomakehurst.wiremock.core.WireMockConfiguration.options;

import com.github.tomakehurst.wiremock.WireMockServer;
import com.github.tomakehurst.wiremock.client.ResponseDefinitionBuilder;
import com.github.tomakehurst.wiremock.core.Options;
import com.github.tomakehurst.wiremock.core.WireMockConfiguration;
import com.github.tomakehurst.wiremock.stubbing.Scenario;
import com.github.tomakehurst.wiremock.verification.LoggedRequest;
import dev.berth.prt.runtime.SystemScheduler;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A WireMock server that gives scripted replies, and the S3 stores that a test points at it. */
final class MockS3 implements AutoCloseable {
  private final WireMockServer server;
  private final List<ObjectStore> stores = new ArrayList<>();

  MockS3() {
    this(options());
  }

  MockS3(WireMockConfiguration configuration) {
    server =
        new WireMockServer(
            configuration
                .bindAddress("127.0.0.1")
                .dynamicPort()
                .http2PlainDisabled(true)
                .useChunkedTransferEncoding(Options.ChunkedEncodingPolicy.NEVER));
    server.start();
  }

  static ResponseDefinitionBuilder error(int status, String code) {
    return aResponse()
        .withStatus(status)
        .withBody("<Error><Code>" + code + "</Code><Message>As\nscripted</Message></Error>");
  }

  /** Answers requests with these replies in turn, and all later ones with the last. */
  void replies(ResponseDefinitionBuilder... replies) {
    server.resetAll();
    for (int i = 0; i < replies.length; i++) {
      server.stubFor(
          any(anyUrl())
              .inScenario("script")
              .whenScenarioStateIs(state(i))
              .willSetStateTo(state(Math.min(i + 1, replies.length - 1)))
              .willReturn(replies[i]));
    }
  }

  private static String state(int step) {
    return step == 0 ? Scenario.STARTED : "step " + step;
  }

  List<LoggedRequest> requests() {
    return server.findAll(anyRequestedFor(anyUrl()));
  }

  WireMockServer server() {
    return server;
  }

  URI endpoint() {
    return URI.create("http://127.0.0.1:" + server.port());
  }

  ObjectStore store() {
    return store(endpoint(), Duration.ofSeconds(30), Duration.ofSeconds(30));
  }

  /** Returns the S3 store under retries, at {@code s3://bucket/v}. */
  ObjectStore store(URI endpoint, Duration stallLimit, Duration patience) {
    S3Address address = S3Address.parse("s3://bucket/v", endpoint);
    S3Store bare = new S3Store(address, S3Setup.credentials(address, "id", "secret"), stallLimit);
    stores.add(bare);
    return new RetryingStore(bare, new SystemScheduler(), patience);
  }

  @Override
  public void close() {
    stores.forEach(ObjectStore::close);
    server.stop();
  }
}
