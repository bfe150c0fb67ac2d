<?xml version="1.0" encoding="utf-8"?>
<!-- Written by a language model for the demo, in the layout of PropBank's frame files. -->
<frameset>
  <predicate lemma="build">
    <roleset id="build.01" name="put together">
      <roles>
        <role n="0" descr="builder"/>
        <role n="1" descr="what is built"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="buy">
    <roleset id="buy.01" name="get for money">
      <roles>
        <role n="0" descr="buyer"/>
        <role n="1" descr="goods"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="carry">
    <roleset id="carry.01" name="take along">
      <roles>
        <role n="0" descr="carrier"/>
        <role n="1" descr="load"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="close">
    <roleset id="close.01" name="make shut">
      <roles>
        <role n="0" descr="who shuts it"/>
        <role n="1" descr="what is shut"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="eat">
    <roleset id="eat.01" name="take as food">
      <roles>
        <role n="0" descr="eater"/>
        <role n="1" descr="food"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="find">
    <roleset id="find.01" name="come upon">
      <roles>
        <role n="0" descr="finder"/>
        <role n="1" descr="what turns up"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="give">
    <roleset id="give.01" name="hand over">
      <roles>
        <role n="0" descr="giver"/>
        <role n="1" descr="gift"/>
        <role n="2" descr="receiver"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="open">
    <roleset id="open.01" name="make open">
      <roles>
        <role n="0" descr="who opens it"/>
        <role n="1" descr="what opens"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="paint">
    <roleset id="paint.01" name="cover with paint">
      <roles>
        <role n="0" descr="painter"/>
        <role n="1" descr="surface"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="say">
    <roleset id="say.01" name="put into words">
      <roles>
        <role n="0" descr="speaker"/>
        <role n="1" descr="words"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="sell">
    <roleset id="sell.01" name="part with for money">
      <roles>
        <role n="0" descr="seller"/>
        <role n="1" descr="goods"/>
        <role n="2" descr="buyer"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="send">
    <roleset id="send.01" name="have delivered">
      <roles>
        <role n="0" descr="sender"/>
        <role n="1" descr="what is sent"/>
        <role n="2" descr="receiver"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="sleep">
    <roleset id="sleep.01" name="be asleep">
      <roles>
        <role n="0" descr="sleeper"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="want">
    <roleset id="want.01" name="wish for">
      <roles>
        <role n="0" descr="who wishes"/>
        <role n="1" descr="wish"/>
      </roles>
    </roleset>
  </predicate>
  <predicate lemma="write">
    <roleset id="write.01" name="set down in writing">
      <roles>
        <role n="0" descr="writer"/>
        <role n="1" descr="text"/>
      </roles>
    </roleset>
  </predicate>
</frameset>
