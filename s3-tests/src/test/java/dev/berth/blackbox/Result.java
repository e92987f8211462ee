package dev.berth.blackbox;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;

/** How a program ended, and what it printed, read as UTF-8. */
public record Result(int code, String out, String err) {
  private static final ObjectMapper JSON = new ObjectMapper();

  public List<String> lines() {
    return out.lines().toList();
  }

  /** Parses the output as one JSON value. */
  public JsonNode json() {
    return parse(out);
  }

  /** Parses each line of the output as JSON. */
  public List<JsonNode> jsonLines() {
    return out.lines().map(Result::parse).toList();
  }

  static JsonNode parse(String text) {
    try {
      return JSON.readTree(text);
    } catch (JsonProcessingException e) {
      throw new AssertionError("not JSON: " + text, e);
    }
  }
}
