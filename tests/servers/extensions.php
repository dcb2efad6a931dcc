<?php
// Debian's PHP opens each extension with RTLD_DEEPBIND, and they trade blocks with it.
$database = new SQLite3(':memory:');
$database->exec('CREATE TABLE words (word TEXT)');
$document = new DOMDocument();
$root = $document->appendChild($document->createElement('words'));
for ($i = 0; $i < 3000; $i++) {
    $word = mb_strtoupper(str_repeat("wörd$i", 1 + $i % 7));
    $database->exec("INSERT INTO words VALUES ('$word')");
    $root->appendChild($document->createElement('word', $word));
}
echo $database->querySingle('SELECT sum(length(word)) FROM words'), "\n";
echo count(simplexml_load_string($document->saveXML())->xpath('//word')), "\n";
