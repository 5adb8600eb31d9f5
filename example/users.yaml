# Everybody here is made up, and no address can be reached.
- { name: Sam Sample, email: sam@example.test, groups: [sysop, committee, members] }
- { name: Jane Doe, email: jane@example.test, groups: [committee, members] }
- { name: Omar Example, email: omar@example.test, groups: [committee, members] }
- { name: Åsa Exempel, email: asa@example.test, groups: [members, racers] }
- { name: Max Mustermann, email: max@example.test, groups: [members, racers] }
- { name: Rita Roe, email: rita@example.test, groups: [members, racers] }
- { name: Fulano de Tal, email: fulano@example.test, groups: [members] }
- { name: Joe Bloggs, groups: [members] }
